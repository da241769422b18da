# Matching by name. The entries go by position when the names cannot mean
# anything else, and it is an error when they could be read both ways.

# The place in `target` of each of the `given` names, or NULL for positions.
# `size` is the number of places, since `target` may be NULL.
match_names <- function(given, target, size, arg, owner) {
  if (is.null(given) || is.null(target) || identical(given, target)) {
    return(NULL)
  }
  given <- valid_text(given)
  target <- valid_text(target)
  blank <- is.na(given) | given == ""
  at <- locate_names(given, target)
  at[blank] <- NA
  unknown <- is.na(at) & !blank
  if (length(given) == size && in_position(at, unknown)) {
    return(if (all(is.na(at))) match_related(given, target, arg, owner))
  }
  if (anyNA(at)) {
    stop_half_matched(given, target, unknown, arg, owner)
  }
  check_distinct(at, given, target, arg, owner)
}

check_distinct <- function(at, given, target, arg, owner) {
  repeated <- duplicated(at) | target[at] %in% target[duplicated(target)]
  if (any(repeated)) {
    stop_input(
      "The name ", quoted(given[repeated][1L]), " occurs more than once in ",
      code(arg), " or ", owner, ". Make the names distinct, or remove them ",
      "to match by position."
    )
  }
  at
}

# read.csv() turns "net return" into "net.return", and files add spaces and
# byte-order marks.
locate_names <- function(given, target) {
  at <- match(given, target)
  if (anyNA(at)) {
    tidy <- function(x) {
      x <- make.names(trimws(sub("^\ufeff", "", x), whitespace = "[\\h\\v]"))
      sub("^(X\\.U\\.FEFF\\.|X\\.\\.\\.|\u00ef\\.\\.)", "", x)
    }
    known <- tidy(target)
    known[known %in% known[duplicated(known)]] <- NA
    at[is.na(at)] <- match(tidy(given[is.na(at)]), known)
  }
  at
}

# True of unrelated names, and of right names with gaps between them.
in_position <- function(at, unknown) {
  all(is.na(at)) || (!any(unknown) && all(at == seq_along(at), na.rm = TRUE))
}

# For names of which none is exactly right. Returns their places if all have a
# plain meaning, or NULL for positions. Only an order that agrees passes
# silently.
match_related <- function(given, target, arg, owner) {
  named <- has_name(given, seq_along(given))
  if (!any(has_name(target, seq_along(target))) ||
    all(!named | grepl("^([VX]|\\.\\.\\.)?[0-9]+$", given))) {
    return(NULL)
  }
  at <- locate_related(given, target)
  moved <- any(at != seq_along(at), na.rm = TRUE)
  if (moved && (anyNA(at) || anyDuplicated(at) > 0L)) {
    stop_half_matched(given, target, named, arg, owner)
  }
  if (moved) {
    warn_of_reading("likeness", given[named], target[at][named], arg, owner)
    return(at)
  }
  if (anyNA(at[named])) {
    warn_of_reading("position", given[named], target[named], arg, owner)
  }
  NULL
}

warn_of_reading <- function(way, given, meant, arg, owner) {
  warn("lcoptim_names", paste0(
    "The names in ", code(arg), " are not those of ", owner, ", so they were ",
    "read by ", way, ": ",
    listing(paste(quoted(given), "as", quoted(meant)), 4L),
    ". Correct the names, or remove them to match by position."
  ))
}

# Names are related if they have the same letters and digits, or if the words of
# one are a run of the words of the other: "soy (ha)", "w.soy" and "Soy".
locate_related <- function(given, target) {
  words <- function(x) {
    x <- tolower(gsub("([[:lower:]])([[:upper:]])", "\\1 \\2", x))
    paste0(" ", trimws(gsub("[^[:alnum:]]+", " ", x)), " ")
  }
  given <- words(given)
  target <- words(target)
  letters <- gsub(" ", "", target)
  at <- match(
    gsub(" ", "", given),
    replace(letters, letters %in% letters[duplicated(letters)], NA)
  )
  for (k in utils::head(which(is.na(at)), most_compared / length(target))) {
    inside <- vapply(target, grepl, NA, x = given[k], fixed = TRUE)
    longest <- inside & nchar(target) == max(nchar(target[inside]), 0L)
    found <- which(
      if (any(inside)) longest else grepl(given[k], target, fixed = TRUE)
    )
    if (length(found) == 1L) at[k] <- found
  }
  at
}

# Pairs of names that are compared word by word, which takes about a second.
most_compared <- 5e5

stop_half_matched <- function(given, target, unknown, arg, owner) {
  if (!any(unknown)) {
    stop_input(
      "Only some entries of ", code(arg), " are named. Name them all as in ",
      owner, ", or give every entry in order."
    )
  }
  stop_input(
    "The names in ", code(arg), " do not all match those of ", owner, ": ",
    listing(quoted(given[unknown])), " not among ", listing(quoted(target)),
    ". Did you mean ", quoted(nearest_name(given[unknown][1L], target)),
    "? Correct the names, or remove them to match by position."
  )
}

# One value for each parameter. Those not named get `default`.
as_by_parameter <- function(x, par, arg, default) {
  n <- length(par)
  if (length(x) == 0L) {
    return(rep.int(default, n))
  }
  x <- as_numbers(x, arg)
  if (!is.null(names(x))) {
    at <- match_names(names(x), names(par), n, arg, "`par`")
    if (!is.null(at)) {
      return(replace(rep.int(default, n), at, x))
    }
    if (length(x) != n) {
      stop_input(
        code(arg), " names ", listing(quoted(names(x))), ", but `par` has no ",
        "names. Name `par`, or remove the names from ", code(arg), "."
      )
    }
    names(x) <- NULL
  }
  if (length(x) == n) {
    return(x)
  }
  if (length(x) != 1L) {
    stop_input(
      code(arg), " has ", length(x), " entries but `par` has ", n,
      ". Give one value, one for each parameter, or named values."
    )
  }
  rep.int(x, n)
}

# Puts one value for each row into the order of the rows.
order_by_row <- function(x, row_names, arg, matrix_arg) {
  owner <- paste0("the rows of `", matrix_arg, "`")
  at <- match_names(names(x), row_names, length(x), arg, owner)
  if (is.null(at)) x else x[order(at)]
}
