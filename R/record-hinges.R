# Maxima that are written with a test, as the check loss is in
# e * (tau - (e < 0)), are recorded as maxima.

# The logical x, as recorded ones and zeros if `expr` is a comparison that has
# just been recorded. Nothing else can use that, so it needs no guards.
unguarded <- function(x, expr) {
  while (operator(expr) %in% c("(", "I")) {
    expr <- expr[[2L]]
  }
  if (!operator(expr) %in% names(comparisons) || !isTRUE(recorder$is_guarded)) {
    return(x)
  }
  recorder$has_indicator <- TRUE
  .Call(ffi_unguard, recorder$tape, x)
}

# y, or the same values from a maximum, if each entry is a hinge.
as_hinges <- function(y) {
  hinge <- .Call(ffi_hinges, recorder$tape, y)
  if (is.null(hinge)) {
    return(y)
  }
  ends <- rbind(1, hinge$a, hinge$b)
  sides <- lapply(hinge[c("before", "after")], function(weights) {
    group_sums(ends, rep(3L, length(y)), weights * rep(hinge$sign, each = 3L))
  })
  top <- group_maxima(rbind(sides$before, sides$after), rep(2L, length(y)))
  if (any(hinge$sign <= 0)) {
    top <- operate("multiply", hinge$sign, top)
  }
  filled(y, top)
}
