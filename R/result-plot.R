#' Plot a result
#'
#' * `"convergence"` shows two measures of progress at each iteration, on log
#'   scales: how far `fn` was from its final value, and the largest entry of the
#'   gradient that the constraints did not explain.
#' * `"path"`, for two parameters, shows the region, the contours of `fn` and
#'   the iterates. For [lc_multistart()] it marks every minimum. It calls `fn`
#'   on a grid, only where the linear constraints hold.
#' * `"multipliers"` shows the largest multipliers of the binding constraints.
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
    convergence = plot_convergence(flat_fit(x), list(...)),
    path = plot_path(flat_fit(x), xlim, ylim, list(...)),
    multipliers = plot_multipliers(flat_fit(x), list(...))
  )
  invisible(x)
}

ink <- c(line = "#1F5A94", mark = "#C4501B", fill = "#E8F0F7", faint = "grey55")

# plot.default() with defaults that the user's `extra` overrides.
open_plot <- function(extra, ...) {
  do.call(graphics::plot.default, utils::modifyList(list(las = 1, ...), extra))
}

# Returns the settings to restore. Setting `mfrow` resets the sizes, so those
# come after it.
open_two_panels <- function(is_titled) {
  old <- graphics::par("mfrow", "cex", "mex", "mar", "oma")
  graphics::par(
    mfrow = c(1L, 2L), mar = c(4, 4, 2, 1), oma = c(0, 0, 2 * is_titled, 0)
  )
  old
}

plot_convergence <- function(fit, extra) {
  history <- fit$history
  old <- open_two_panels(!is.null(extra$main))
  on.exit(graphics::par(old))
  # A log scale has no zero, so exact zeros sit at the rounding of `size`.
  panel <- function(y, size, label) {
    size <- max(size, y, na.rm = TRUE)
    y <- pmax(y, .Machine$double.eps * (size + (size == 0)))
    open_plot(extra[names(extra) != "main"],
      x = history$iteration, y = y, type = "o", pch = 20, col = ink[["line"]],
      cex = if (length(y) > 100L) 0 else 1, xlab = "iteration", ylab = "",
      xaxt = "n", log = "y"
    )
    graphics::axis(1L, at = unique(round(pretty(history$iteration))))
    graphics::mtext(label, line = 0.5)
    graphics::points(
      history$iteration[history$restart], y[history$restart],
      pch = 2, col = ink[["mark"]]
    )
  }
  panel(
    abs(history$value - fit$value), abs(fit$value), "gap to the final value"
  )
  if (any(history$restart)) {
    graphics::legend(
      "bottomleft", "restart",
      pch = 2, col = ink[["mark"]], bty = "n"
    )
  }
  panel(history$stationarity, abs(fit$gradient), "unexplained gradient")
  graphics::title(extra$main, outer = TRUE)
}

plot_multipliers <- function(fit, extra, most = 20L) {
  table <- constraint_table(fit)
  table <- table[table$binding, ]
  count <- nrow(table)
  table <- utils::tail(
    table[order(abs(table$multiplier), na.last = FALSE), ], most
  )
  width <- max(graphics::strwidth(c("", table$name), "inches"))
  # A margin that is set in inches would stay in inches for later plots.
  inches <- min(width + 0.4, graphics::par("fin")[1L] / 2)
  line <- graphics::par("csi") * graphics::par("mex")
  old <- graphics::par(mar = replace(graphics::par("mar"), 2L, inches / line))
  on.exit(graphics::par(old))
  at <- seq_len(nrow(table))
  open_plot(extra,
    x = range(0, table$multiplier, na.rm = TRUE), y = c(0.5, max(at, 1) + 0.5),
    type = "n",
    yaxt = "n", ylab = "", xlab = paste0(
      "multiplier",
      if (count > most) paste0(" (", most, " largest of ", count, ")")
    )
  )
  if (count == 0L) {
    graphics::text(0, 1, "No constraint binds.")
    return(invisible())
  }
  graphics::abline(v = 0, col = ink[["faint"]])
  graphics::rect(0, at - 0.3, table$multiplier, at + 0.3,
    col = ink[["line"]], border = NA
  )
  for (unknown in at[is.na(table$multiplier)]) {
    graphics::text(mean(graphics::par("usr")[1:2]), unknown, "unknown (NA)")
  }
  graphics::axis(2L, at = at, labels = table$name, las = 1, tick = FALSE)
}
