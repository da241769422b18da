# Classed conditions, and the phrases that their messages share. Messages are
# pasted together, so a user's names are never read as a format.

new_condition <- function(class, message, ...) {
  structure(list(message = message, call = NULL, ...), class = class)
}

abort <- function(class, ..., data = list()) {
  class <- c(class, "lcoptim_error", "error", "condition")
  stop(do.call(new_condition, c(list(class, paste0(...)), data)))
}

stop_input <- function(...) {
  abort("lcoptim_bad_input", ...)
}

warn <- function(class, message, ...) {
  class <- c(class, "lcoptim_warning", "warning", "condition")
  warning(new_condition(class, message, ...))
}

# Bytes from a file in another encoding would make R's string functions fail.
valid_text <- function(x) {
  invalid <- !validEnc(x)
  x[invalid] <- iconv(x[invalid], "UTF-8", "UTF-8", sub = "byte")
  x
}

code <- function(x) {
  paste0("`", x, "`")
}

quoted <- function(x) {
  paste0("\"", valid_text(x), "\"")
}

# "a, b and c", cut short after `most`. x may be just the first few of `total`.
listing <- function(x, most = 6L, last = "and", total = length(x)) {
  if (total > most) {
    x <- c(x[seq_len(most)], paste(total - most, "more"))
  }
  if (length(x) < 2L) {
    return(paste(x, collapse = ""))
  }
  paste(paste(x[-length(x)], collapse = ", "), last, x[length(x)])
}

counted <- function(count, one, many = paste0(one, "s")) {
  paste(big_number(count), if (count == 1) one else many)
}

big_number <- function(x) {
  format(x, big.mark = ",", scientific = FALSE, trim = TRUE)
}

describe <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  kind <- if (is.character(x)) "text" else class(x)[1L]
  if (is.function(x)) "a function" else paste(kind, "of length", length(x))
}

has_name <- function(names, at) {
  !is.na(names[at]) & nzchar(names[at])
}

# The names of some entries, with `fallback[i]` for those that have none.
entry_labels <- function(names, at, fallback) {
  numbered <- function(at) sprintf("%s[%d]", fallback, at)
  if (is.null(names)) {
    return(numbered(at))
  }
  labels <- valid_text(as.character(names[at]))
  blank <- !has_name(names, at)
  replace(labels, blank, numbered(at[blank]))
}

# `x[2]` or `x["sigma"]`.
entry_of <- function(arg, names, at) {
  named <- !is.null(names) && has_name(names, at)
  code(paste0(arg, "[", if (named) quoted(names[at]) else at, "]"))
}

nearest_name <- function(name, choices) {
  distance <- utils::adist(name, choices, ignore.case = TRUE)[1L, ]
  distance[startsWith(choices, name)] <- 0.5
  choices[which.min(distance)]
}

match_choice <- function(x, choices, arg) {
  if (identical(x, choices)) {
    return(choices[1L])
  }
  at <- if (is.character(x) && length(x) == 1L) pmatch(x, choices) else NA
  if (is.na(at)) {
    stop_input(
      code(arg), " must be ", listing(quoted(choices), last = "or"), ", not ",
      if (is.character(x) && length(x) == 1L) quoted(x) else describe(x), "."
    )
  }
  choices[at]
}
