#' Print and summarise a result
#'
#' `print()` gives the outcome in a few lines. `summary()` shows the estimates,
#' with standard errors if the result has a Hessian, and the constraints that
#' bind. `coef(summary())` gives the estimates as a matrix.
#'
#' The *price* of a constraint is the change in `value` for a rise of one unit
#' in its right-hand side or bound. It is a rate, so it holds for small changes.
#' The price of an equality is unknown if `fn` was differenced, because it is
#' never called where the equality fails.
#'
#' @param x,object A result of [lcoptim()], or its summary.
#' @param details Logical: also show the gradient, the constraints that do not
#'   bind, and the statistics of the method.
#' @param digits Number: significant digits to print.
#' @param max_rows Number: the most rows to print of each table.
#' @param ... Ignored.
#' @return `summary()` returns a list of class `summary.lcoptim`:
#' \describe{
#'   \item{`parameters`}{A data frame of `name`, `value`, `gradient`, perhaps
#'     `std_error`, and a `note` if the constraints hold that parameter still.}
#'   \item{`coefficients`}{A matrix of the estimates. With a Hessian it also has
#'     standard errors, z values and p-values. These are `NA` for a parameter
#'     that the constraints hold still.}
#'   \item{`constraints`}{A data frame of `name`, `slack`, `binding`,
#'     `multiplier` and `price`, for every row and finite bound.}
#'   \item{`second_order`}{`TRUE` if the Hessian shows that no nearby point is
#'     as good as `par`, and `NA` without a Hessian.}
#'   \item{`unidentified`}{`NULL`, or a sentence that names the combinations of
#'     parameters that `fn` does not determine.}
#'   \item{`fit`, `details`}{The result itself, and the argument.}
#' }
#' @examples
#' fit <- lcoptim(c(a = 0, b = 0), function(x) sum((x - c(3, 1))^2),
#'   constraints = lc_constraints(budget = a + b <= 3), hessian = TRUE
#' )
#' fit
#' summary(fit)
#' summary(fit, details = TRUE)
#' @export
summary.lcoptim <- function(object, ..., details = FALSE) {
  fit <- flat_fit(object)
  parameters <- data.frame(
    name = parameter_labels(fit$par),
    value = unname(fit$par),
    gradient = unname(fit$gradient)
  )
  second_order <- NA
  unidentified <- NULL
  if (has_covariance(fit)) {
    warn_of_hessian(fit)
    face <- face_covariance(fit)
    parameters$std_error <- unname(sqrt(diag(face$covariance)))
    if (length(face$flat) > 0L) {
      unidentified <- unidentified_message(face$flat, fit$par)
    }
    second_order <- second_order_holds(fit)
  }
  parameters$note <- held_notes(fit)
  structure(
    list(
      parameters = parameters, constraints = constraint_table(fit),
      second_order = second_order, fit = object, unidentified = unidentified,
      coefficients = coefficient_table(parameters),
      details = as_flag(details, "details")
    ),
    class = "summary.lcoptim"
  )
}

coefficient_table <- function(parameters) {
  table <- cbind(Estimate = parameters$value)
  if (!is.null(parameters$std_error)) {
    error <- replace(parameters$std_error, nzchar(parameters$note), NA)
    z <- parameters$value / error
    table <- cbind(table,
      "Std. Error" = error, "z value" = z,
      "Pr(>|z|)" = 2 * stats::pnorm(-abs(z))
    )
  }
  rownames(table) <- parameters$name
  table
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
    multiplier = column(fit$multipliers),
    price = column(prices(fit))
  )
}

# A bound that was written as a limit is priced in the units of that limit.
prices <- function(fit) {
  u <- fit$multipliers
  written <- fit$problem$written
  unit <- function(side) {
    a <- written$limits$a[written$owners[[side]]]
    if (is.null(a)) 1 else replace(a, is.na(a), 1)
  }
  list(-u$A, -u$Aeq, u$lower / unit("lower"), -u$upper / unit("upper"))
}

#' @rdname summary.lcoptim
#' @export
print.summary.lcoptim <- function(x, digits = max(getOption("digits") - 2L, 3L),
                                  max_rows = 15L, ...,
                                  details = isTRUE(x$details)) {
  fit <- flat_fit(x$fit)
  solved <- !is.na(fit$value)
  print_verdict(fit, digits + 2L)
  if (solved) {
    print_estimates(x, digits, max_rows, details)
  }
  print_constraints(x$constraints, fit, digits, max_rows, details)
  if (!is.null(fit$minima)) {
    print_table("Minima", fit$minima[c("value", "count")], digits, max_rows)
  }
  if (solved && details) {
    print_statistics(fit, x$second_order)
  }
  invisible(x)
}

print_note <- function(text) {
  writeLines(c("", strwrap(text)))
}

print_estimates <- function(x, digits, max_rows, details) {
  table <- x$parameters
  noted <- any(nzchar(table$note))
  if (!is.null(table$std_error) && noted) {
    table$std_error[nzchar(table$note)] <- NA
  }
  hidden <- c(if (!details) "gradient", if (!noted) "note")
  print_table("Parameters", table[!names(table) %in% hidden], digits, max_rows)
  if (!is.null(table$std_error) && "on a limit" %in% table$note) {
    print_note(paste(
      "A parameter on a limit has no standard error. For its interval, use",
      "confint(method = \"profile\")."
    ))
  }
  if (!is.null(x$unidentified)) {
    print_note(x$unidentified)
  }
}

print_constraints <- function(table, fit, digits, max_rows, details) {
  if (is.na(fit$value)) {
    conflict <- table[table$name %in% fit$conflict, "name", drop = FALSE]
    return(print_table("Constraints in conflict", conflict, digits, max_rows))
  }
  first <- order(!table$binding, -abs(table$multiplier))
  first <- if (details) first else first[table$binding[first]]
  total <- length(first)
  first <- if (total > max_rows) first[seq_len(max_rows)] else sort(first)
  if (details) {
    return(print_table("Constraints", table[first, ], digits, max_rows, total))
  }
  # Summaries that the first release stored have no prices.
  column <- if (is.null(table$price)) "multiplier" else "price"
  shown <- table[first, c("name", column)]
  print_table("Binding constraints", shown, digits, max_rows, total)
  if (total > 0L) {
    print_note(paste0(
      "A price is the change in the value if that limit rises by one.",
      if (anyNA(shown[[2L]])) " With differences, that of an equality is NA."
    ))
  }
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
