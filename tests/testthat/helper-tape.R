# A list of the `tape` of f at x, and the `reason` if there is none.
tape_of <- function(f, x) {
  tape <- .Call(ffi_new_tape)
  error <- record(tape, function(x) stand_in(f)(x), x)$error
  list(tape = tape, reason = if (!is.null(error)) reason_for(error))
}

# `body`, as a function with the arguments of `like`.
with_body <- function(like, body, scope = parent.frame()) {
  as.function(c(formals(like), body), scope)
}

central_differences <- function(f, x, direction, h = 1e-3) {
  at <- function(k) f(x + k * h * direction) - f(x - k * h * direction)
  (45 * at(1) - 9 * at(2) + at(3)) / (60 * h)
}

# The errors of a tape that was recorded at `from`, when it is replayed at x.
tape_errors <- function(f, x, from = x, h = 1e-3) {
  made <- tape_of(f, from)
  if (!is.null(made$reason)) {
    stop(made$reason)
  }
  numbers <- function(x) as.numeric(unlist(suppressWarnings(f(x))))
  value <- numbers(x)
  live <- is.finite(value)
  u <- ifelse(live, cos(seq_along(value)) + 1.5, 0)
  p <- sin(seq_along(x))
  replay <- function(x) .Call(ffi_tape_derivatives, made$tape, c(x), u, p)
  got <- replay(x)
  J <- vapply(seq_along(x), function(j) {
    central_differences(numbers, x, seq_along(x) == j, h)
  }, value)
  J <- matrix(J, length(value))[live, , drop = FALSE]
  miss <- function(a, b) max(0, abs(a - b)) / max(1, abs(b))
  c(
    value = if (identical(got$value[!live] > 0, value[!live] > 0)) {
      miss(got$value[live], value[live])
    } else {
      Inf
    },
    jacobian = miss(got$jacobian[live, ], J),
    gradient = miss(got$gradient, c(u[live] %*% J)),
    hessian = miss(
      got$hessian_by,
      central_differences(function(x) replay(x)$gradient, x, p, h)
    ),
    guards = !got$holds
  )
}

expect_recorded <- function(f, x, from = x, h = 1e-3) {
  errors <- tape_errors(f, x, from, h)
  allowed <- c(1e-12, 1e-7, 1e-7, 1e-7, 0)
  expect(
    isTRUE(all(errors <= allowed)),
    paste(deparse1(body(f)), "misses by", toString(signif(errors, 2)))
  )
}
