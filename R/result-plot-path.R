# The region, the contours and the iterates of a problem in two variables.

plot_path <- function(fit, xlim, ylim, extra) {
  if (length(fit$par) != 2L) {
    stop_input(
      "`which = \"path\"` needs 2 parameters, and `x` has ", length(fit$par),
      "."
    )
  }
  nonlinear <- fit$problem$nonlinear
  planes <- half_planes(without_tangents(fit$problem, NULL))
  start <- fit$problem$par
  window <- path_window(rbind(start, fit$path, fit$minima$par), planes)
  labels <- parameter_labels(fit$par)
  open_plot(extra,
    x = if (is.null(xlim)) window[, 1L] else xlim,
    y = if (is.null(ylim)) window[, 2L] else ylim,
    type = "n", xlab = labels[1L], ylab = labels[2L]
  )
  window <- matrix(graphics::par("usr"), 2L)
  graphics::polygon(clip_box(window, planes),
    col = if (is.null(nonlinear)) ink[["fill"]], border = ink[["line"]]
  )
  grid <- new_grid(window, planes, start)
  fn <- fit$problem$fn
  if (is.null(nonlinear)) {
    draw_contours(grid, fn)
  } else {
    draw_contours(draw_nonlinear(grid, nonlinear), function(x) attempt(fn(x)))
  }
  graphics::lines(rbind(start, fit$path[1L, ]), lty = 3, col = ink[["mark"]])
  graphics::lines(fit$path, type = "o", pch = 20, col = ink[["mark"]])
  graphics::points(rbind(start, fit$par),
    pch = c(1, 8), cex = 1.6, col = ink[["mark"]]
  )
  others <- fit$minima$par[-1L, , drop = FALSE]
  graphics::points(others, pch = 4, cex = 1.4, lwd = 2, col = ink[["line"]])
  shown <- seq_len(2L + (NROW(others) > 0L))
  graphics::legend("bottom", c("start", "end", "other minima")[shown],
    pch = c(1, 8, 4), col = ink[c("mark", "mark", "line")], bty = "n",
    horiz = TRUE, xpd = NA, inset = 1
  )
}

# Rows (a1, a2, b), each meaning a1 x1 + a2 x2 <= b.
half_planes <- function(problem) {
  rows <- cbind(
    rbind(as_dense(problem$A), as_dense(problem$Aeq), diag(2L), diag(2L)),
    c(problem$b, problem$beq, problem$lower, problem$upper)
  )
  sense <- c(problem$sense, rep(0L, length(problem$beq)), -1L, -1L, 1L, 1L)
  planes <- rbind(
    rows[sense >= 0L, , drop = FALSE], -rows[sense <= 0L, , drop = FALSE]
  )
  planes[is.finite(planes[, 3L]), , drop = FALSE]
}

# The iterates, and the whole region too unless it would dwarf them.
path_window <- function(points, planes) {
  window <- apply(points, 2L, range)
  reach <- window[2L, ] - window[1L, ]
  reach[reach == 0] <- pmax(abs(window[1L, reach == 0]), 1)
  far <- window + 3 * rbind(-reach, reach)
  near <- window + 0.3 * rbind(-reach, reach)
  span <- function(box) apply(rbind(points, clip_box(box, planes)), 2L, range)
  open <- abs(span(far) - far) <= rbind(reach, reach) / 100
  # An open side is cut short first, since that may shorten the others.
  span(ifelse(open, near, far)) + 0.05 * rbind(-reach, reach)
}

# The corners of the part of a box that lies in every half-plane.
clip_box <- function(box, planes) {
  corners <- cbind(box[c(1L, 2L, 2L, 1L), 1L], box[c(1L, 1L, 2L, 2L), 2L])
  for (i in seq_len(nrow(planes))) {
    normal <- planes[i, 1:2]
    # A hair of slack keeps the line between two opposed half-planes.
    hair <- sqrt(.Machine$double.eps) * sum(abs(normal * diff(box)))
    excess <- drop(corners %*% normal) - planes[i, 3L] - hair
    after <- c(seq_along(excess)[-1L], 1L)
    share <- excess / (excess - excess[after])
    crossing <- corners + share * (corners[after, , drop = FALSE] - corners)
    keep <- c(excess <= 0, excess * excess[after] < 0)
    turn <- order(rep(seq_along(excess), 2L))
    corners <- rbind(corners, crossing)[turn[keep[turn]], , drop = FALSE]
    if (nrow(corners) == 0L) break
  }
  corners
}
