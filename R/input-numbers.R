# Vectors and single values, as users type them.

is_numbers <- function(x) {
  is.numeric(x) || is.logical(x)
}

# A double vector with names and no other attribute. A matrix or data frame
# must have one row or one column.
as_numbers <- function(x, arg) {
  if (!is.double(x) || !is.null(attributes(x))) {
    x <- flatten_numbers(x, arg)
  }
  if (anyNA(x)) {
    stop_input(
      entry_of(arg, names(x), which(is.na(x))[1L]),
      " is NA or NaN. Replace it with a number."
    )
  }
  x
}

# A base vector or matrix, from the other classes that hold numbers.
as_plain <- function(x, arg) {
  if (is.data.frame(x)) {
    return(data_frame_to_matrix(x, arg))
  }
  if (inherits(x, "integer64")) {
    # Its doubles hold the bits of integers, which only bit64 can read.
    loadNamespace("bit64")
    kept <- attributes(x)[names(attributes(x)) != "class"]
    return(`attributes<-`(suppressWarnings(as.double(x)), kept))
  }
  if (isS4(x) && methods::is(x, "sparseVector")) {
    return(as.vector(x))
  }
  if (is_matrix_object(x) || (isS4(x) && !is.null(dim(x)))) as.matrix(x) else x
}

flatten_numbers <- function(x, arg) {
  x <- as_plain(x, arg)
  if (!is_numbers(x)) {
    stop_not_numbers(x, arg)
  }
  names <- names(x)
  if (length(dim(x)) > 1L) {
    long <- which(dim(x) != 1L)
    if (length(long) > 1L && length(x) > 0L) {
      stop_input(
        code(arg), " must be a vector, but has dimensions ",
        paste(dim(x), collapse = " x "), ". Pass one row or column, or ",
        code(paste0("as.vector(", arg, ")")), "."
      )
    }
    names <- dimnames(x)[[c(long, 1L)[1L]]]
  }
  x <- as.double(x)
  names(x) <- names
  x
}

stop_not_numbers <- function(x, arg) {
  remedy <- if (is.list(x)) {
    "Use `unlist()`."
  } else if (is.character(x) || is.factor(x)) {
    paste0(first_text(x), "Convert it to numbers.")
  }
  stop_input(code(arg), " must be numeric, not ", describe(x), ". ", remedy)
}

# Points to the first entry that does not read as a number.
first_text <- function(x) {
  x <- valid_text(as.character(x))
  at <- which(is.na(suppressWarnings(as.numeric(x))))[1L]
  if (is.na(at)) "" else paste0("Entry ", at, " is ", quoted(x[at]), ". ")
}

data_frame_to_matrix <- function(x, arg) {
  text <- which(!vapply(x, is_numbers, logical(1L)))[1L]
  if (!is.na(text) && nrow(x) > 0L) {
    stop_input(
      "Column ", quoted(names(x)[text]), " of ", code(arg), " is not numeric. ",
      first_text(x[[text]]), "Correct or drop the column.",
      if (text == 1L && ncol(x) > 1L) {
        " If it names the rows, read the file with `row.names = 1`."
      }
    )
  }
  x[] <- lapply(x, as_plain, arg)
  matrix <- as.matrix(x)
  storage.mode(matrix) <- "double"
  # The row numbers that subsetting leaves behind are not names.
  if (is.integer(attr(x, "row.names"))) {
    rownames(matrix) <- NULL
  }
  matrix
}

check_finite <- function(x, arg) {
  if (!all(is.finite(x))) {
    at <- which(!is.finite(x))[1L]
    stop_input(
      entry_of(arg, names(x), at), " is ", x[at],
      ". Replace it with a finite number."
    )
  }
  x
}

# One number for which `holds` is true. `wanted` says so in words.
as_number <- function(x, arg, wanted, holds) {
  single <- is_numbers(x) && length(x) == 1L
  if (!single || is.na(x) || !holds(x)) {
    stop_input(
      code(arg), " must be ", wanted, ", not ",
      if (single) format(x) else describe(x), "."
    )
  }
  as.double(x)
}

as_flag <- function(x, arg) {
  if (is.logical(x) && length(x) == 1L && !is.na(x)) {
    return(x)
  }
  as_number(x, arg, "TRUE or FALSE", function(x) x %in% 0:1) == 1
}

as_count <- function(x, arg, least = 0) {
  as_number(
    x, arg, paste("a whole number of at least", least),
    function(x) x >= least && x == floor(x)
  )
}
