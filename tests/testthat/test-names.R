crops <- distance_to(c(wheat = 10, corn = 20, soy = 30))
solve_crops <- function(...) lcoptim(crops$par, crops$fn, ...)$par
capped <- c(wheat = 10, corn = 20, soy = 5)

test_that("related names are matched, and never dropped in silence", {
  for (header in c(
    "soy (ha),corn (ha),wheat (ha)", "w.soy,w.corn,w.wheat",
    "soy_max,corn_max,wheat_max", "SOY,Corn,WHEAT"
  )) {
    A <- utils::read.csv(text = paste0(header, "\n1,0,0"))
    expect_warning(par <- solve_crops(A = A, b = 5), class = "lcoptim_names")
    expect_equal(par, capped, tolerance = 1e-6)
  }
  expect_warning(
    solve_crops(A = c(x = 0, y = 0, z = 1), b = 5), "by position"
  )
  expect_silent(solve_crops(A = c(w.wheat = 0, w.corn = 0, w.soy = 1), b = 5))
})

test_that("64-bit integers are read as numbers", {
  skip_if_not_installed("bit64")
  five <- bit64::as.integer64(5)
  for (b in list(five, data.frame(rhs = five))) {
    expect_equal(solve_crops(A = c(soy = 1), b = b), capped, tolerance = 1e-6)
  }
  expect_equal(
    solve_crops(A = data.frame(soy = five), b = 25), capped,
    tolerance = 1e-6
  )
})

test_that("rows that name different parameters are a list, not an rbind()", {
  expect_error(
    lcoptim(crops$par, crops$fn,
      A = rbind(c(wheat = 1, corn = 0), c(soy = 1, corn = 0)), b = c(50, 5)
    ),
    "list"
  )
  rows <- list(first = c(wheat = 1), second = c(soy = 1, corn = 0))
  expect_equal(solve_crops(A = rows, b = c(50, 5)), capped, tolerance = 1e-6)
})

test_that("ordinary ways of giving rows are accepted", {
  for (dir in c("<", "=<", ">", "=>")) {
    sign <- if (grepl("<", dir)) 1 else -1
    expect_equal(
      solve_crops(A = sign * diag(3), b = sign * 15, dir = dir),
      c(wheat = 10, corn = 15, soy = 15),
      tolerance = 1e-6
    )
  }
  expect_error(solve_crops(ui = diag(3)), "dir = \">=\"")
  skip_if_not_installed("Matrix")
  expect_equal(
    solve_crops(A = Matrix::sparseVector(1, 3, 3), b = 5), capped,
    tolerance = 1e-6
  )
})

test_that("a row that is named by a number does not read as a count", {
  fit <- lcoptim(crops$par, crops$fn, A = rbind("44" = c(0, 0, 1)), b = 5)
  expect_output(print(fit), "row \"44\"")
})
