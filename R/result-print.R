#' @rdname summary.lcoptim
#' @export
print.lcoptim <- function(x, digits = getOption("digits"), ...) {
  given <- x
  x <- flat_fit(x)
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
    print_field("binding", listing(spoken_labels(labels), total = binding))
  }
  if (!is.null(x$minima)) {
    print_field("minima", paste(
      nrow(x$minima), "distinct, from", counted(nrow(x$starts), "start")
    ))
  }
  invisible(given)
}

print_field <- function(label, text) {
  writeLines(strwrap(
    paste(text, collapse = " "),
    width = getOption("width") - 10L,
    initial = formatC(paste0(label, ": "), width = -10L),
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
    big_number(fit$counts[["gradient"]]),
    " of ", if (identical(fit[["derivatives"]], "exact")) "its slopes" else "gr"
  ))
  print_derivatives(fit)
  print_kinds(fit$problem$written)
}

print_derivatives <- function(fit) {
  used <- fit[["derivatives"]]
  reasons <- fit[["not_recorded"]]
  if (length(reasons) > 0L) {
    print_field("slopes", paste0(
      "by differences for ", code(names(reasons)[1L]), ", because ",
      reasons[[1L]],
      if (length(reasons) > 1L) ", and for others: see `not_recorded`"
    ))
  } else if (isTRUE(used %in% c("exact", "differences"))) {
    print_field("slopes", if (used == "exact") "exact" else "by differences")
  }
}

print_kinds <- function(written) {
  for (kind in intersect(names(kind_order), written$kinds)) {
    labels <- valid_text(names(written$templates))[written$kinds == kind]
    print_field(kind, listing(labels))
  }
}
