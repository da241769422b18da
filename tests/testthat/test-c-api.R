test_that("a client package builds against the header and solves in C", {
  skip_on_cran()
  library <- tempfile()
  dir.create(library)
  file.copy(test_path("client"), library, recursive = TRUE)
  log <- system2(file.path(R.home("bin"), "R"),
    c(
      "CMD", "INSTALL", "-l", shQuote(c(library, file.path(library, "client")))
    ),
    stdout = TRUE, stderr = TRUE, env = c("R_TESTS=", paste0(
      "R_LIBS=", shQuote(paste(.libPaths(), collapse = .Platform$path.sep))
    ))
  )
  expect_match(log, "DONE", all = FALSE)
  client <- read.dcf(test_path("client", "DESCRIPTION"), "Package")[[1]]
  nearest <- loadNamespace(client, lib.loc = library)$nearest
  on.exit(unloadNamespace(client))

  for (gradient in c(TRUE, FALSE)) {
    found <- nearest(c(3, 2, -1), 3, gradient)
    expect_equal(found[1:4], list(
      par = c(2, 1, 0), value = 3, multiplier = 2, status = 0
    ),
    tolerance = 1e-6
    )
  }
  target <- sin(1:5000)
  expect_equal(
    nearest(target, 10, sparse = TRUE)$par,
    lc_project(target, rep(1, 5000), 10, lower = 0)
  )
  for (sparse in c(FALSE, TRUE)) {
    plain <- nearest(target[1:300], 10, sparse = sparse, version = 1L)
    newton <- nearest(target[1:300], 10, sparse = sparse, hessian = TRUE)
    expect_identical(c(plain$status, newton$status), c(0L, 0L))
    expect_equal(newton$par, plain$par)
    expect_lt(newton$iterations, plain$iterations)
  }
  expect_identical(nearest(c(1, 1), -1)$status, 4L)
  expect_identical(nearest(c(1, NaN), 1)$status, -2L)
  expect_identical(nearest(c(1, 1), NaN)[4:5], list(
    status = -1L, message = "rhs must not be NaN"
  ))
})
