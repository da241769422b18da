# The text that a plot draws, read from an uncompressed PDF.
drawn_text <- function(code) {
  file <- tempfile(fileext = ".pdf")
  grDevices::pdf(file, compress = FALSE, useKerning = FALSE)
  before <- graphics::par("mfrow", "mar")
  force(code)
  expect_equal(graphics::par("mfrow", "mar"), before)
  grDevices::dev.off()
  lines <- grep(
    "\\) Tj$", readLines(file, warn = FALSE),
    value = TRUE, useBytes = TRUE
  )
  sub(".*Tm \\((.*)\\) Tj$", "\\1", lines)
}

test_that("the convergence plot has both panels and marks restarts", {
  fit <- solve_list(lc_problem("p17"), method = "basic")
  text <- drawn_text(plot(fit, main = "Shell"))
  panels <- c("gap to the final value", "unexplained gradient")
  expect_true(all(c(panels, "restart", "Shell") %in% text))
})

test_that("the path plot calls fn only in the region, whatever its shape", {
  regions <- list(
    list(), list(A = rbind(c(1, 1)), b = 1, lower = 0),
    list(Aeq = rbind(c(1, -3)), beq = 1), list(lower = 1, upper = 1)
  )
  for (region in regions) {
    p <- do.call(distance_to, c(list(c(east = 2, north = 1)), region))
    text <- drawn_text(plot(solve_guarded(p), "path"))
    expect_true(all(c("east", "north", "start", "end") %in% text))
  }
})

test_that("the multiplier plot names the binding constraints", {
  fit <- solve_list(
    distance_to(c(3, -1), A = rbind(cap = c(1, 1)), b = 1, lower = 0)
  )
  expect_true(
    all(c("cap", "lower[2]") %in% drawn_text(plot(fit, "multipliers")))
  )
  expect_match(
    drawn_text(plot(solve_list(rosenbrock), "mult")), "No constraint binds",
    all = FALSE
  )
})

test_that("what cannot be drawn is an error", {
  expect_error(plot(solve_list(distance_to(1:3)), "path"), "needs 2 parameters",
    class = "lcoptim_bad_input"
  )
  empty <- suppressWarnings(lcoptim(1, sum, A = 0, b = -1))
  expect_error(plot(empty), "no iterates", class = "lcoptim_bad_input")
})

test_that("the path is drawn with curves, and fn is kept inside the pieces", {
  asked <- 0
  disc <- function(x) {
    asked <<- asked + 1
    sum(x^2)
  }
  fn <- function(x) {
    stopifnot(sum(abs(x)) <= 1.3 + 1e-9)
    sum((x - 3:4)^2)
  }
  fit <- lcoptim(c(u = 0, v = 0), fn,
    constraints = lc_constraints(disc(par) <= 1, abs(u) + abs(v) <= 1.3)
  )
  asked <- 0
  expect_true(all(c("u", "v", "end") %in% drawn_text(plot(fit, "path"))))
  expect_gt(asked, 1000)
})

test_that("later plots have the margins and sizes that they would have had", {
  fit <- solve_list(lc_problem("p01"))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  graphics::par(cex = 1.2)
  for (which in c("multipliers", "convergence", "path")) {
    plot(fit, which)
  }
  expect_equal(graphics::par("cex"), 1.2)
  graphics::par(mfrow = c(3, 3))
  plot(1)
  expect_equal(graphics::par("mar"), c(5.1, 4.1, 4.1, 2.1))
})
