#' Plot a result
#'
#' * `"convergence"` draws `fn` and the Kuhn-Tucker residual by iteration, with
#'   restarts marked.
#' * `"path"`, for two parameters, draws the region, the contours of `fn` and
#'   the iterates. It calls `fn` on a grid, at feasible points only.
#' * `"multipliers"` draws the largest multipliers.
#'
#' @param x A result of [lcoptim()].
#' @param which String: the plot to draw.
#' @param xlim,ylim Numeric vectors of length 2, or `NULL`: the window of
#'   `"path"`.
#' @param ... Graphical parameters for [plot.default()], such as `main`.
#' @return `x`, invisibly.
#' @examples
#' fit <- do.call(lcoptim, lc_problem("p01"))
#' plot(fit)
#' plot(fit, "path")
#' plot(do.call(lcoptim, lc_problem("p17")), "multipliers")
#' @export
plot.lcoptim <- function(x, which = c("convergence", "path", "multipliers"),
                         xlim = NULL, ylim = NULL, ...) {
  which <- match_choice(which, c("convergence", "path", "multipliers"), "which")
  if (is.na(x$value) || nrow(x$history) == 0L) {
    stop_input("`x` has no iterates to plot. ", x$message)
  }
  switch(which,
    convergence = plot_convergence(x, list(...)),
    path = plot_path(x, xlim, ylim, list(...)),
    multipliers = plot_multipliers(x, list(...))
  )
  invisible(x)
}

ink <- c(line = "#1F5A94", mark = "#C4501B", fill = "#E8F0F7", faint = "grey55")

# plot.default() with defaults that the user's `extra` overrides.
open_plot <- function(extra, ...) {
  do.call(graphics::plot.default, utils::modifyList(list(las = 1, ...), extra))
}

plot_convergence <- function(fit, extra) {
  history <- fit$history
  old <- graphics::par(mfrow = c(2L, 1L), mar = c(4, 6, 2, 1))
  on.exit(graphics::par(old))
  panel <- function(y, label, extra, ...) {
    open_plot(extra,
      x = history$iteration, y = y, type = "o", pch = 20, col = ink[["line"]],
      cex = if (length(y) > 100L) 0 else 1, xlab = "iteration", ylab = "",
      xaxt = "n", ...
    )
    graphics::axis(1L, at = unique(round(pretty(history$iteration))))
    graphics::title(ylab = label, line = 4.5)
    graphics::points(
      history$iteration[history$restart], y[history$restart],
      pch = 2, col = ink[["mark"]]
    )
  }
  panel(history$value, "fn", extra)
  if (any(history$restart)) {
    graphics::legend(
      if (fit$problem$fnscale > 0) "topright" else "bottomright", "restart",
      pch = 2, col = ink[["mark"]], bty = "n"
    )
  }
  # A log scale has no zero, so exact zeros sit at the rounding of the largest.
  residual <- history$stationarity
  largest <- max(residual, abs(fit$gradient), na.rm = TRUE)
  residual[residual == 0] <- .Machine$double.eps * (largest + (largest == 0))
  extra$main <- NULL
  panel(residual, "KKT residual", extra, log = "y")
}

plot_multipliers <- function(fit, extra, most = 20L) {
  table <- constraint_table(fit)
  table <- table[table$binding & !is.na(table$multiplier), ]
  count <- nrow(table)
  table <- utils::tail(table[order(abs(table$multiplier)), ], most)
  width <- max(graphics::strwidth(c("", table$name), "inches"))
  old <- graphics::par(mai = replace(
    graphics::par("mai"), 2L, min(width + 0.4, graphics::par("fin")[1L] / 2)
  ))
  on.exit(graphics::par(old))
  at <- seq_len(nrow(table))
  open_plot(extra,
    x = range(0, table$multiplier), y = c(0.5, max(at, 1) + 0.5), type = "n",
    yaxt = "n", ylab = "", xlab = paste0(
      "multiplier",
      if (count > most) paste0(" (", most, " largest of ", count, ")")
    )
  )
  if (count == 0L) {
    graphics::text(0, 1, "No binding constraint has a known multiplier.")
    return(invisible())
  }
  graphics::abline(v = 0, col = ink[["faint"]])
  graphics::rect(0, at - 0.3, table$multiplier, at + 0.3,
    col = ink[["line"]], border = NA
  )
  graphics::axis(2L, at = at, labels = table$name, las = 1, tick = FALSE)
}
