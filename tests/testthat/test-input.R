target <- c(3, 2, 1)
fn <- function(x) sum((x - target)^2)
start <- c(a = 0, b = 0, c = 0)
rows <- rbind(c(1, 1, 0), c(0, 1, 1))
clean <- lcoptim(start, fn, A = rows, b = c(2, 1))

expect_same <- function(...) expect_identical(lcoptim(...)$par, clean$par)

expect_refused <- function(code, pattern, class = "lcoptim_bad_input") {
  error <- expect_error(code, pattern, fixed = TRUE, class = class)
  expect_s3_class(error, "lcoptim_error")
}

test_that("matrices and vectors are accepted as users type them", {
  expect_same(start, fn, A = rows == 1, b = 2:1)
  expect_same(start, fn, A = matrix(as.integer(rows), 2), b = cbind(c(2, 1)))
  expect_same(cbind(start), fn, A = data.frame(rows), b = data.frame(b = 2:1))
  expect_same(start, fn, A = -rows, b = c(-2, -1), dir = factor(" >="))
  expect_same(start, fn, A = rbind(rows, 1), b = c(2, 1, Inf), lower = NULL)
  expect_same(start, fn, A = rows, b = 2:1, Aeq = rows[0, ], beq = numeric())
})

test_that("a vector is one row, or one column if there is one parameter", {
  expect_equal(lcoptim(start, fn, A = c(1, 1, 1), b = 3)$value, 3)
  expect_equal(lcoptim(0, function(x) -x, A = c(1, 2), b = c(5, 4))$par, 2)
})

test_that("dir is recycled, and = means ==", {
  fit <- lcoptim(
    start, fn,
    A = rbind(rows, 1, 1), b = c(9, 1, 9, 4), dir = c("<=", "=")
  )
  expect_equal(fit$par, c(a = 3, b = 1, c = 0), tolerance = 1e-6)
})

test_that("a table from read.csv() works, with its names", {
  table <- utils::read.csv(
    text = "name,c,b,a,dir,limit\nland,0,1,1,<=,2\nwater,1,1,0, <= ,1",
    row.names = 1
  )
  fit <- lcoptim(
    start, fn,
    A = table[1:3], b = table["limit"], dir = table["dir"]
  )
  expect_identical(fit$par, clean$par)
  expect_named(fit$multipliers$A, c("land", "water"))
})

test_that("a table with no rows, or with text in another encoding, is read", {
  empty <- utils::read.csv(text = "a,b,c,dir,limit")
  fit <- lcoptim(start, fn, A = empty[1:3], b = empty["limit"], dir = empty$dir)
  expect_equal(fit$value, 0)
  rownames(rows) <- c("caf\xe9", "th\xe9")
  fit <- lcoptim(
    start, fn,
    A = rows, b = stats::setNames(1:2, rev(rownames(rows)))
  )
  expect_identical(fit$par, clean$par)
  expect_output(print(summary(fit)), "caf")
})

test_that("sparse matrices of every class give the same result", {
  skip_if_not_installed("Matrix")
  skip_if_not_installed("slam")
  sparse <- Matrix::Matrix(rows, sparse = TRUE)
  forms <- list(
    sparse, sparse != 0, methods::as(sparse, "TsparseMatrix"),
    methods::as(sparse, "RsparseMatrix"), methods::as(sparse, "nMatrix"),
    Matrix::Matrix(rows, sparse = FALSE), slam::as.simple_triplet_matrix(rows)
  )
  for (A in forms) expect_same(start, fn, A = A, b = 2:1)
  square <- rbind(c(1, 1, 0), c(1, 1, 1), c(0, 1, 1))
  for (A in list(Matrix::Matrix(square, sparse = TRUE), Matrix::Diagonal(3))) {
    expect_identical(
      lcoptim(start, fn, A = A, b = c(1, 1, 1))$par,
      lcoptim(start, fn, A = as.matrix(A), b = c(1, 1, 1))$par
    )
  }
})

test_that("the short way through the checks gives what the long way does", {
  short <- lcoptim(c(0, 0, 0), fn, A = rows, b = c(2, 1), lower = 0)
  long <- lcoptim(c(0L, 0L, 0L), fn, A = rows, b = 2:1, lower = 0L)
  expect_identical(short$problem, long$problem)
})

test_that("fn may return a 1 x 1 matrix, an integer or a logLik", {
  expect_same(start, function(x) matrix(fn(x)), A = rows, b = 2:1)
  expect_same(start, function(x) structure(fn(x), df = 3, class = "logLik"),
    A = rows, b = 2:1
  )
  expect_warning(fit <- lcoptim(1, function(x) 4L), class = "lcoptim_flat")
  expect_identical(fit$value, 4)
})

test_that("a gradient attribute is used, and fn's calls are counted truly", {
  derived <- stats::deriv(~ (x - 3)^2 + exp(y) - y, c("x", "y"), c("x", "y"))
  calls <- 0L
  fit <- lcoptim(c(0, 1), function(p) {
    calls <<- calls + 1L
    derived(p[1], p[2])
  }, Aeq = c(1, 1), beq = 1)
  expect_gt(fit$counts[["gradient"]], 0)
  expect_identical(fit$counts[["function"]], calls)
  expect_equal(fit$multipliers$Aeq, 2 * (3 - fit$par[1]), tolerance = 1e-5)
})

test_that("extra arguments reach fn and gr, by name or position", {
  f <- function(x, centre, weight = 1) weight * sum((x - centre)^2)
  g <- function(x, centre, weight = 1) 2 * weight * (x - centre)
  expect_equal(lcoptim(0, f, g, centre = 4, weight = 2)$par, 4)
  expect_equal(lcoptim(0, f, g, 5)$par, 5)
  expect_equal(lcoptim(0, function(x, ...) f(x, 1, ...), weight = 3)$par, 1)
  expect_equal(lcoptim(par = 0, fn = function(x, p) (x - p)^2, p = 6)$par, 6)
})

test_that("names match columns, bounds and right-hand sides", {
  named <- rbind(r = c(c = 0, a = 1, b = 1), s = c(1, 0, 1))
  expect_same(start, fn, A = named, b = c(s = 1, r = 2))
  fit <- lcoptim(start, fn, A = c(c = 1, a = 1), b = 2, upper = c(b = 1))
  expect_equal(fit$par, c(a = 2, b = 1, c = 0), tolerance = 1e-6)
  spaced <- c("net gain" = 0, b = 0, c = 0)
  fit <- lcoptim(spaced, fn, A = data.frame(b = 0, "net gain" = 1), b = 1)
  expect_equal(fit$par[["net gain"]], 1)
})

test_that("names that could be misread are an error", {
  try_lower <- function(lower, par = start) lcoptim(par, fn, lower = lower)
  expect_refused(try_lower(c(a = 0, bb = 0, c = 0)), "Did you mean \"b\"?")
  expect_refused(try_lower(c(z = 0)), "\"z\" not among")
  expect_refused(try_lower(c(C = 0, B = 1)), "do not all match")
  expect_refused(try_lower(c(b = 0, 1, 2)), "Only some entries")
  expect_refused(try_lower(c(a = 0, a = 1)), "more than once")
  expect_refused(try_lower(c(a = 0), unname(start)), "`par` has no names")
  expect_refused(lcoptim(start, fn, A = c(a = 1, b = 1, z = 1), b = 1), "\"z\"")
})

test_that("bad numbers are refused with the argument, entry and remedy", {
  with <- function(...) lcoptim(start, function(x) stop("called"), ...)
  expect_refused(lcoptim(c(a = 1, b = NA), fn), "`par[\"b\"]` is NA")
  expect_refused(lcoptim(c(1, Inf), fn), "`par[2]` is Inf")
  expect_refused(lcoptim(numeric(), fn), "`par` is empty")
  expect_refused(lcoptim(list(1, 2), fn), "unlist()")
  expect_refused(with(A = replace(rows, 4, NA), b = 2:1), "`A[2, 2]` is NA")
  expect_refused(with(A = rows, b = c(1, NaN)), "`b[2]` is NA")
  expect_refused(with(Aeq = rows, beq = c(1, Inf)), "`beq[2]` is Inf")
  expect_refused(with(A = t(rows), b = 2:1), "try `t(A)`")
  expect_refused(with(A = rows, b = 1:3), "has 2 rows but `b` has 3 entries")
  expect_refused(with(A = rows), "`b` has 0 entries")
  expect_refused(with(beq = 1), "`beq` needs `Aeq`")
  expect_refused(with(A = rows, b = c("2", "1,5")), "Entry 2 is \"1,5\"")
  expect_refused(with(A = data.frame(id = "x", 1, 2), b = 1), "Column \"id\"")
  expect_refused(with(A = rows, b = 2:1, dir = "!="), "`dir[1]` is \"!=\"")
  expect_refused(with(A = rows, b = 2:1, dir = rep("<=", 3)), "`dir` has 3")
  expect_refused(with(lower = 1:2), "`lower` has 2 entries")
  expect_refused(with(lower = c(0, 2, 0), upper = 1), "`lower[\"b\"]` is 2")
  expect_refused(with(lower = Inf), "leaves no finite value")
  expect_refused(with(method = "BFGS"), "`method` must be")
  expect_refused(with(hessian = "yes"), "TRUE or FALSE")
})

test_that("slips in the arguments are refused", {
  expect_refused(lcoptim(start), "`fn` is missing")
  expect_refused(lcoptim(start, "fn"), "`fn` must be a function")
  expect_refused(lcoptim(start, fn, rows), "`gr` must be a function")
  expect_refused(lcoptim(start, fn, aeq = rows), "Did you mean `Aeq`?")
  expect_refused(lcoptim(start, fn, lb = 0), "Did you mean `lower`?")
  expect_refused(lcoptim(start, fn, maxit = 5), "control = list(maxit = )")
  expect_refused(lcoptim(start, function(x, ...) fn(x), uper = 1), "`upper`")
  expect_refused(lcoptim(start, function(x, ...) sum(x, ...), aeq = 1), "`Aeq`")
  expect_refused(
    lcoptim(1, function(x, A, b) x, A = 1, b = 1), "own argument `A`"
  )
  expect_refused(
    lcoptim(1, function(x, b = 2) x, A = 1, b = 1), "own argument `b`"
  )
  expect_refused(lcoptim(1, function(x, p) x, p = 2), "`p` as short for `par`")
  expect_refused(lcoptim(1, function(x, g) x, g = sin), "`g` as short for `gr`")
  wrapper <- function(...) lcoptim(...)
  expect_refused(wrapper(1, function(x, f) x, f = sin), "`f` as short for `fn`")
})

test_that("a wrong length or type from fn or gr is refused", {
  refused <- function(fn, gr, pattern) {
    expect_refused(lcoptim(start, fn, gr), pattern, "lcoptim_bad_return")
  }
  refused(function(x) x^2, NULL, "Is a `sum()` missing?")
  refused(function(x) "1", NULL, "returned text")
  refused(function(x) NULL, NULL, "returned NULL")
  refused(function(x) quote(stop("evaluated")), NULL, "returned call")
  refused(fn, function(x) x[-1], "`gr` must give 3 numbers")
  refused(
    function(x) structure(1, gradient = 1:2), NULL, "\"gradient\" attribute"
  )
})

test_that("names are printed as text, never used as a format", {
  odd <- c("%s%n" = 0, "{a}\\1" = 0)
  expect_refused(lcoptim(odd, sum, lower = 1, upper = 0), "%s%n")
  fit <- suppressWarnings(
    lcoptim(odd, sum, A = rbind("100%d" = c(1, 1)), b = -1, lower = 0)
  )
  expect_identical(fit$conflict, c("100%d", "lower[%s%n]", "lower[{a}\\1]"))
  expect_output(print(summary(fit)), "100%d", fixed = TRUE)
})
