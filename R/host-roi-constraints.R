# ROI's quadratic and function constraints, as written ones. Each run of rows of
# one kind is a comparison, so the rows keep their order.

roi_constraints <- function(rows, n) {
  m <- length(rows$rhs)
  is_quadratic <- inherits(rows, "Q_constraint")
  is_linear <- logical(m)
  if (is_quadratic) {
    is_linear <- vapply(rows$Q, function(q) !any(q$v != 0), NA)
  }
  curves <- (if (is_quadratic) quadratic_rows else function_rows)(rows, n)
  runs <- rle(paste(rows$dir, is_linear))$lengths
  last <- cumsum(runs)
  first <- last - runs + 1L
  comparisons <- lapply(Map(seq.int, first, last), function(at) {
    left <- if (is_linear[at[1L]]) {
      call("%*%", rows$L[at, ], quote(par))
    } else {
      call("curves", quote(par), at)
    }
    call(rows$dir[at[1L]], left, rows$rhs[at])
  })
  names(comparisons) <- ifelse(
    runs == 1L, paste("row", first), paste("rows", first, "to", last)
  )
  do.call(lc_constraints, comparisons, envir = list2env(list(curves = curves)))
}

# Each of these gives a function of the point and some rows.

quadratic_rows <- function(rows, n) {
  functions <- lapply(seq_along(rows$rhs), function(i) {
    if (any(rows$Q[[i]]$v != 0)) {
      quadratic_functions(rows$Q[[i]], as.vector(as.matrix(rows$L[i, ])))
    }
  })
  function(x, at) {
    structure(vapply(functions[at], function(f) f$fn(x), 0),
      gradient = t(vapply(functions[at], function(f) f$gr(x), numeric(n)))
    )
  }
}

# The functions' sizes are unknown, so all are called, once for each point.
function_rows <- function(rows, n) {
  last <- NULL
  function(x, at) {
    if (!identical(x, last$x)) {
      values <- unlist(lapply(rows[["F"]], function(f) as.vector(f(x))))
      slopes <- lapply(rows[["J"]], function(f) {
        matrix(as.matrix(f(x)), ncol = n)
      })
      last <<- list(
        x = x, slopes = do.call(rbind, slopes),
        values = as_returned(list(values, "constraint", length(rows$rhs)))
      )
    }
    structure(last$values[at], gradient = last$slopes[at, , drop = FALSE])
  }
}
