# What the plot of two variables draws from values on a grid: the contours of
# fn, and the nonlinear constraints.

# Points across the window, and which of them are `inside` the half-planes.
new_grid <- function(window, planes, par, count = 101L) {
  x <- seq(min(window[, 1L]), max(window[, 1L]), length.out = count)
  y <- seq(min(window[, 2L]), max(window[, 2L]), length.out = count)
  points <- cbind(rep(x, count), rep(y, each = count))
  inside <- rep(TRUE, nrow(points))
  for (i in seq_len(nrow(planes))) {
    inside <- inside & drop(points %*% planes[i, 1:2]) <= planes[i, 3L]
  }
  list(x = x, y = y, points = points, inside = inside, par = par)
}

# A matrix with a column for each point, and the values of f there or NA.
on_grid <- function(grid, f) {
  values <- lapply(which(grid$inside), function(k) {
    f(replace(grid$par, 1:2, grid$points[k, ]))
  })
  size <- max(lengths(values), 1L)
  z <- matrix(NA_real_, size, length(grid$inside))
  z[, grid$inside] <- vapply(values, rep_len, numeric(size), size)
  replace(z, !is.finite(z), NA)
}

# Shades the region, unless it is only a curve, and draws every limit. Returns
# the grid without the points that break a constraint of linear pieces, since
# neither fn nor a curve may be called there.
draw_nonlinear <- function(grid, nonlinear) {
  pieces <- grid_excesses(grid, nonlinear$pieces$comparisons, nonlinear$scope)
  holds <- function(excess) colSums(is.na(excess) | excess > 0) == 0L
  grid$inside <- grid$inside & holds(pieces$under)
  curves <- grid_excesses(grid, nonlinear$curves, nonlinear$scope)
  side <- length(grid$x)
  if (nrow(curves$level) == 0L) {
    shaded <- matrix(grid$inside & holds(curves$under), side)
    graphics::.filled.contour(
      grid$x, grid$y, shaded + 0, c(0.5, 1.5), ink[["fill"]]
    )
  }
  all <- rbind(pieces$under, curves$under, curves$level)
  for (k in seq_len(nrow(all))) {
    if (length(unique(stats::na.omit(all[k, ] > 0))) == 2L) {
      lines <- grDevices::contourLines(
        grid$x, grid$y, matrix(all[k, ], side),
        levels = 0
      )
      lapply(lines, graphics::lines, col = ink[["line"]], lwd = 1.5)
    }
  }
  grid
}

# Rows that must be `under` zero, and rows that must be `level` with it.
grid_excesses <- function(grid, comparisons, scope) {
  none <- matrix(0, 0L, length(grid$inside))
  found <- list(under = none, level = none)
  for (comparison in comparisons) {
    for (k in comparison$chosen) {
      sense <- comparison$senses[[k]]
      sides <- comparison$terms[c(1L, k + 1L)]
      gap <- as.call(c(quote(`-`), sides))
      f <- as_function(gap, scope_of(comparison, scope))
      excess <- on_grid(grid, function(x) {
        value <- as.vector(attempt(f(x))) * (sense + (sense == 0L))
        pmax(value, -.Machine$double.xmax) # A limit of Inf always holds.
      })
      kind <- if (sense == 0L) "level" else "under"
      found[[kind]] <- rbind(found[[kind]], excess)
    }
  }
  found
}

draw_contours <- function(grid, fn) {
  z <- on_grid(grid, function(x) as_returned(list(fn(x), "fn", 1L)))
  z <- matrix(z, length(grid$x))
  if (length(unique(z[!is.na(z)])) < 2L) {
    return(invisible())
  }
  # Levels at quantiles spread the lines evenly, however steep fn is.
  levels <- stats::quantile(z, c(0.01, 0.04, 1:9 / 10), na.rm = TRUE)
  graphics::contour(grid$x, grid$y, z,
    levels = levels, labels = distinct_labels(levels), labcex = 0.7,
    col = "grey35", lwd = 0.6, add = TRUE
  )
}

# The fewest digits that tell the values apart.
distinct_labels <- function(values) {
  for (digits in 2:15) {
    labels <- vapply(signif(values, digits), format, "", digits = digits)
    if (!anyDuplicated(labels[!duplicated(values)])) break
  }
  labels
}
