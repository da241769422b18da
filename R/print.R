#' Print and summarise a result
#'
#' `print()` gives the verdict in a few lines. `summary()` adds tables of the
#' parameters and constraints and the statistics of the run. If the
#' result has a Hessian it also gives standard errors, as in [vcov.lcoptim()],
#' and says whether the second-order condition holds.
#'
#' @param x,object A result of [lcoptim()], or for the last method its summary.
#' @param digits Number: significant digits to print.
#' @param max_rows Number: the most rows to print of each table.
#' @param ... Ignored.
#' @return `summary()` returns a list of class `summary.lcoptim`. Its data frame
#'   `parameters` has `name`, `value`, `gradient` and perhaps `std_error`. Its
#'   data frame `constraints` has `name`, `slack`, `binding` and `multiplier`
#'   for every row and finite bound. `second_order` is `TRUE` if the Hessian is
#'   definite along the constraints that carry multipliers, which makes an
#'   optimal `par` a strict local optimum, and `NA` without a Hessian. `fit` is
#'   the result itself. `unidentified` is `NULL`, or a sentence that names the
#'   combinations of parameters that `fn` does not determine.
#' @examples
#' fit <- do.call(lcoptim, c(lc_problem("p01"), hessian = TRUE))
#' fit
#' summary(fit)
#' @export
summary.lcoptim <- function(object, ...) {
  parameters <- data.frame(
    name = parameter_labels(object$par),
    value = unname(object$par),
    gradient = unname(object$gradient)
  )
  second_order <- NA
  unidentified <- NULL
  if (has_covariance(object)) {
    warn_of_hessian(object)
    face <- face_covariance(object)
    parameters$std_error <- unname(sqrt(diag(face$covariance)))
    if (length(face$flat) > 0L) {
      unidentified <- unidentified_message(face$flat, object$par)
    }
    second_order <- second_order_holds(object)
  }
  structure(
    list(
      parameters = parameters, constraints = constraint_table(object),
      second_order = second_order, fit = object, unidentified = unidentified
    ),
    class = "summary.lcoptim"
  )
}

constraint_table <- function(fit) {
  present <- lapply(fit$slack, function(slack) rep(TRUE, length(slack)))
  present$lower <- is.finite(fit$problem$lower)
  present$upper <- is.finite(fit$problem$upper)
  column <- function(x) {
    unlist(x, use.names = FALSE)[unlist(present, use.names = FALSE)]
  }
  data.frame(
    name = constraint_labels(present, fit$problem),
    slack = column(fit$slack),
    binding = column(fit$binding),
    multiplier = column(fit$multipliers)
  )
}

#' @rdname summary.lcoptim
#' @export
print.lcoptim <- function(x, digits = getOption("digits"), ...) {
  print_verdict(x, digits)
  if (!is.na(x$value)) {
    shown <- seq_len(min(length(x$par), 8L))
    values <- vapply(x$par[shown], format, "", digits = max(digits - 2L, 1L))
    if (!is.null(names(x$par))) {
      values <- paste0(parameter_labels(x$par, shown), "=", values)
    }
    hidden <- length(x$par) - length(shown)
    print_field("par", c(
      values, if (hidden > 0L) paste("and", big_number(hidden), "more")
    ))
  }
  binding <- sum(vapply(x$binding, sum, 0L))
  if (!is.na(x$value) && binding > 0L) {
    first <- lapply(x$binding, function(binds) binds & cumsum(binds) <= 6L)
    labels <- constraint_labels(first, x$problem)
    print_field("binding", listing(labels, total = binding))
  }
  if (!is.null(x$minima)) {
    print_field("minima", paste(
      nrow(x$minima), "distinct, from", counted(nrow(x$starts), "start")
    ))
  }
  invisible(x)
}

print_field <- function(label, text) {
  writeLines(strwrap(
    paste(text, collapse = " "),
    width = getOption("width") - 10L,
    initial = formatC(paste0(label, ":"), width = -10L),
    prefix = strrep(" ", 10L)
  ))
}

print_verdict <- function(fit, digits) {
  cat("<lcoptim> ", fit$status, "\n", sep = "")
  writeLines(strwrap(fit$message))
  if (is.na(fit$value)) {
    return(invisible())
  }
  print_field("value", format(fit$value, digits = digits))
  print_field("work", paste0(
    counted(fit$statistics$iterations, "iteration"), ", ",
    counted(fit$counts[["function"]], "call"), " of fn, ",
    big_number(fit$counts[["gradient"]]), " of gr"
  ))
}

#' @rdname summary.lcoptim
#' @export
print.summary.lcoptim <- function(x, digits = max(getOption("digits") - 2L, 3L),
                                  max_rows = 15L, ...) {
  fit <- x$fit
  print_verdict(fit, digits + 2L)
  print_table("Parameters", x$parameters, digits, max_rows)
  if (!is.null(x$unidentified)) {
    writeLines(c("", strwrap(x$unidentified)))
  }
  constraints <- x$constraints
  if (nrow(constraints) > max_rows) {
    # Those that matter most: violated, then binding with large multipliers.
    first <- if (is.na(fit$value)) {
      order(!constraints$name %in% fit$conflict)
    } else {
      order(!constraints$binding, -abs(constraints$multiplier))
    }
    constraints <- constraints[utils::head(first, max_rows), ]
  }
  print_table("Constraints", constraints, digits, max_rows, nrow(x$constraints))
  if (!is.null(fit$minima)) {
    print_table("Minima", fit$minima[c("value", "count")], digits, max_rows)
  }
  if (!is.na(fit$value)) {
    print_statistics(fit, x$second_order)
  }
  invisible(x)
}

print_table <- function(title, table, digits, max_rows, total = nrow(table)) {
  if (total == 0L) {
    return(invisible())
  }
  cat("\n", title, ":\n", sep = "")
  shown <- utils::head(table, max_rows)
  numeric <- vapply(shown, is.double, logical(1L))
  shown[numeric] <- lapply(shown[numeric], vapply, format, "", digits = digits)
  print(shown, row.names = FALSE)
  if (total > max_rows) {
    cat(" ... and", big_number(total - max_rows), "more\n")
  }
}

print_statistics <- function(fit, second_order) {
  s <- fit$statistics
  span <- function(what, unit) {
    fewest <- s[[paste0("fewest_", what)]]
    if (!is.na(fewest)) {
      range <- unique(c(fewest, s[[paste0("most_", what)]]))
      paste0(paste(range, collapse = " to "), " ", what, unit, ";")
    }
  }
  cat("\n")
  print_field("method", paste0(fit$method, ", projection ", fit$projection))
  print_field("run", c(
    paste0(counted(s$restarts, "restart"), ";"),
    span("directions", " between restarts"), span("halvings", " a step"),
    span("pivots", " an iteration"), paste(big_number(s$binding), "binding;"),
    paste(format(s$seconds, digits = 2L), "seconds")
  ))
  print_field("KKT", paste(
    names(fit$kkt), vapply(fit$kkt, format, "", digits = 2L),
    collapse = ", "
  ))
  if (!is.na(second_order)) {
    print_field("Hessian", if (second_order) {
      "the second-order condition holds"
    } else {
      "the second-order condition does not hold: the optimum may not be unique"
    })
  }
}
