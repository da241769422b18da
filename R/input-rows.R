# Constraint matrices, with their right-hand sides and directions.

# A list of the matrix, with one column for each parameter, and of the
# right-hand side, which carries the names of the rows. NULL for no rows.
as_rows <- function(matrix, rhs, par, arg, rhs_arg) {
  rhs <- if (length(rhs) > 0L) as_numbers(rhs, rhs_arg)
  if (is.null(matrix) && length(rhs) > 0L) {
    stop_input(code(rhs_arg), " needs ", code(arg), ". Give both or neither.")
  }
  if (is.null(matrix)) {
    return(NULL)
  }
  matrix <- list_to_rows(matrix, par, arg)
  rhs <- recycle_over(rhs, dim(matrix))
  matrix <- as_matrix(matrix, arg, as_column = length(par) == 1L)
  if (matrix_dim(matrix)[1L] + length(rhs) > 0L) {
    match_rows(matrix, rhs, par, arg, rhs_arg)
  }
}

# One value serves every row of a table.
recycle_over <- function(rhs, size) {
  is_one <- length(rhs) == 1L && is.null(names(rhs))
  if (is_one && length(size) == 2L) rep(rhs, max(size[1L], 1L)) else rhs
}

match_rows <- function(matrix, rhs, par, arg, rhs_arg) {
  size <- matrix_dim(matrix)
  names <- matrix_dimnames(matrix)
  check_entries(matrix, names, arg)
  at <- match_names(names[[2L]], names(par), length(par), arg, "`par`")
  check_size(size, !is.null(at), length(par), length(rhs), arg, rhs_arg)
  if (!is.null(at)) {
    matrix <- spread_columns(matrix, at, length(par))
  }
  if (!is.null(names[[1L]])) {
    rhs <- order_by_row(rhs, names[[1L]], rhs_arg, arg)
    names(rhs) <- names[[1L]]
  }
  list(matrix = matrix, rhs = rhs)
}

# Each row of a list is matched to the parameters by its own names.
list_to_rows <- function(rows, par, arg) {
  if (!is.list(rows) || is.object(rows)) {
    return(rows)
  }
  read <- lapply(seq_along(rows), function(k) {
    label <- paste0(arg, "[[", k, "]]")
    as_dense(as_rows(as_numbers(rows[[k]], label), 0, par, label, "b")$matrix)
  })
  matrix(as.double(unlist(read)), length(rows), length(par),
    byrow = TRUE, dimnames = list(names(rows), NULL)
  )
}

# rbind() keeps the names of its first row only, so rows that name different
# parameters become other constraints. Only the call can show that.
check_rbind <- function(call, caller) {
  for (arg in c("A", "Aeq")) {
    typed <- call[[arg]]
    if (!is.call(typed) || !identical(typed[[1L]], quote(rbind))) next
    names <- lapply(as.list(typed)[-1L], function(row) {
      if (operator(row) == "c" && all(nzchar(names(row)[-1L]))) {
        names(row)[-1L]
      } else if (is.name(row)) {
        value <- get0(as.character(row), caller)
        if (is.null(dim(value))) names(value)
      }
    })
    if (length(unique(Filter(length, names))) > 1L) {
      stop_input(
        "The rows in `", arg,
        " = rbind(...)` have different names, but rbind() ",
        "keeps only those of the first. Write `", arg, " = list(...)`, or use ",
        "`lc_constraints()`."
      )
    }
  }
}

as_matrix <- function(x, arg, as_column) {
  if (inherits(x, "simple_triplet_matrix")) {
    return(triplets(x$i, x$j, x$v, c(x$nrow, x$ncol), x$dimnames))
  }
  if (isS4(x) && methods::is(x, "Matrix")) {
    return(matrix_package_to_triplets(x))
  }
  x <- as_plain(x, arg)
  if (!is_numbers(x)) {
    stop_not_numbers(x, arg)
  }
  if (is.matrix(x)) {
    x <- unclass(x)
    storage.mode(x) <- "double"
    return(x)
  }
  x <- flatten_numbers(x, arg)
  if (as_column || length(x) == 0L) {
    matrix(x, ncol = 1L)
  } else {
    matrix(x, nrow = 1L, dimnames = list(NULL, names(x)))
  }
}

matrix_package_to_triplets <- function(x) {
  if (!inherits(x, "dgCMatrix")) {
    for (class in c("CsparseMatrix", "dMatrix", "generalMatrix")) {
      x <- methods::as(x, class)
    }
  }
  column <- rep.int(seq_len(x@Dim[2L]), diff(x@p))
  triplets(x@i + 1L, column, x@x, x@Dim, x@Dimnames)
}

check_entries <- function(matrix, names, arg) {
  values <- if (is.list(matrix)) matrix$v else matrix
  # The sum finds a bad entry without a copy of the matrix.
  if (is.finite(sum(values)) || all(is.finite(values))) {
    return(invisible())
  }
  k <- which(!is.finite(values))[1L]
  at <- if (is.list(matrix)) {
    c(matrix$i[k], matrix$j[k])
  } else {
    arrayInd(k, dim(matrix))
  }
  index <- function(side) {
    if (is.null(names[[side]])) at[side] else quoted(names[[side]][at[side]])
  }
  stop_input(
    code(paste0(arg, "[", index(1L), ", ", index(2L), "]")), " is ", values[k],
    ". Replace it with a finite number, or 0 if the row omits that parameter."
  )
}

check_size <- function(size, by_name, n, m, arg, rhs_arg) {
  columns_fit <- by_name || size[2L] == n
  if (columns_fit && size[1L] == m) {
    return(invisible())
  }
  hint <- if (size[1L] == n && (size[2L] == m || !columns_fit)) {
    paste0(" It looks transposed: try `t(", arg, ")`.")
  }
  if (!columns_fit) {
    stop_input(
      code(arg), " has ", counted(size[2L], "column"), " but `par` has ",
      counted(n, "entry", "entries"), ". Give one column for each parameter ",
      "and one row for each constraint.", hint
    )
  }
  stop_input(
    code(arg), " has ", counted(size[1L], "row"), " but ", code(rhs_arg),
    " has ", counted(m, "entry", "entries"), ". Give one entry for each row.",
    hint
  )
}

# The sign of each direction: 1 for <=, -1 for >= and 0 for ==.
as_sense <- function(dir, rhs) {
  m <- length(rhs)
  if (identical(dir, "<=")) {
    return(rep.int(1L, m))
  }
  if (is.data.frame(dir)) {
    dir <- drop(as.matrix(dir))
  }
  if (length(dir) == 0L || m %% length(dir) != 0L) {
    stop_input(
      "`dir` has ", counted(length(dir), "entry", "entries"), " but `A` has ",
      counted(m, "row"), ". Give one direction, or one for each row."
    )
  }
  if (length(dir) == m) {
    dir <- order_by_row(dir, names(rhs), "dir", "A")
  } else if (any(names(dir) %in% names(rhs))) {
    stop_input("`dir` names only some rows of `A`. Give one for each row.")
  }
  rep_len(read_directions(dir), m)
}

read_directions <- function(dir) {
  text <- if (is.character(dir) || is.factor(dir)) valid_text(as.character(dir))
  spelling <- c("<=", ">=", "==", "=", "\u2264", "\u2265", "<", ">", "=<", "=>")
  at <- match(trimws(text, whitespace = "[\\h\\v]"), spelling)
  if (is.null(text) || anyNA(at)) {
    bad <- c(which(is.na(at)), 1L)[1L]
    stop_input(
      entry_of("dir", names(dir), bad), " is ",
      if (is.null(text)) describe(dir) else quoted(text[bad]),
      ". Use \"<=\", \">=\" or \"==\"."
    )
  }
  c(1L, -1L, 0L, 0L, rep(c(1L, -1L), 3L))[at]
}
