#' Plot a sweep
#'
#' Shows the trade-off between the swept value and the minimum, and beside it
#' the path of each parameter. A cross marks an answer that was not verified.
#' The parameters that move most are named, up to eight.
#'
#' @param x The result of [lc_sweep()].
#' @param which Character vector: `"value"`, `"par"` or both.
#' @param ... Graphical parameters, such as `log = "x"` or `main`.
#' @return `x`, invisibly.
#' @examples
#' ridge <- function(b, lambda) sum((b - c(3, -1, 2))^2) + lambda * sum(b^2)
#' fit <- lcoptim(c(a = 0, b = 0, c = 0), ridge, lambda = 1, lower = 0)
#' plot(lc_sweep(fit, lambda = 10^seq(-2, 2, by = 0.25)), log = "x")
#' @export
plot.lcoptim_sweep <- function(x, which = c("value", "par"), ...) {
  which <- vapply(which, match_choice, "", c("value", "par"), "which")
  if (!identical(names(x)[2:3], c("value", "status")) || all(is.na(x$value))) {
    stop_input("`x` needs the columns of a sweep, and a feasible row, to plot.")
  }
  extra <- list(...)
  is_titled <- length(which) > 1L && !is.null(extra$main)
  if (length(which) > 1L) {
    old <- open_two_panels(is_titled)
    on.exit(graphics::par(old))
  }
  shown <- if (is.numeric(x[[1L]])) x[order(x[[1L]]), ] else x
  for (panel in which) {
    columns <- if (panel == "par") setdiff(names(x)[-(1:3)], "price") else panel
    own <- extra[!is_titled | names(extra) != "main"]
    plot_columns(shown, columns, panel, own)
  }
  if (is_titled) graphics::title(extra$main, outer = TRUE)
  invisible(x)
}

plot_columns <- function(sweep, columns, panel, extra, most = 8L) {
  is_numeric <- is.numeric(sweep[[1L]])
  at <- if (is_numeric) sweep[[1L]] else seq_len(nrow(sweep))
  y <- as.matrix(sweep[columns])
  is_par <- panel == "par"
  open_plot(extra,
    x = range(at, finite = TRUE), y = range(y, finite = TRUE), type = "n",
    xlab = names(sweep)[1L], ylab = "", xaxt = if (is_numeric) "s" else "n"
  )
  if (!is_numeric) graphics::axis(1L, at, as.character(sweep[[1L]]))
  graphics::mtext(if (is_par) "parameters" else "value", line = 0.5)
  moves <- apply(y, 2L, function(path) diff(range(path, finite = TRUE)))
  named <- sort(utils::head(order(-moves), most))
  colours <- rep("grey80", ncol(y))
  colours[named] <- if (is_par) {
    grDevices::hcl.colors(length(named), "Dark 3")
  } else {
    ink[["line"]]
  }
  for (j in c(setdiff(seq_along(columns), named), named)) {
    graphics::lines(at, y[, j],
      type = "o", pch = 20, col = colours[j], cex = 0.8 * (nrow(y) <= 30L)
    )
    doubtful <- sweep$status != "optimal"
    graphics::points(at[doubtful], y[doubtful, j], pch = 4, col = ink[["mark"]])
  }
  if (is_par) {
    graphics::legend(emptiest_corner(at, y), columns[named],
      col = colours[named], lty = 1, bty = "n", cex = 0.8
    )
  }
}

# The corner of the present plot that has the fewest of these points.
emptiest_corner <- function(x, y) {
  x <- graphics::grconvertX(rep_len(x, length(y)), to = "npc")
  y <- graphics::grconvertY(y, to = "npc")
  near <- function(across, up) sum(across < 0.4 & up < 0.35, na.rm = TRUE)
  names(which.min(c(
    topleft = near(x, 1 - y), topright = near(1 - x, 1 - y),
    bottomleft = near(x, y), bottomright = near(1 - x, y)
  )))
}
