# Sorts the limits of each comparison into three kinds: linear, made of linear
# pieces, and curved.

# A list of the comparisons' shapes as `templates`, the `linear` parts, and
# `nonlinear`: NULL, or the `scope` with the `pieces` and `curves`.
read_constraints <- function(problem, constraints) {
  if (!inherits(constraints, "lc_constraints")) {
    stop_input(
      "`constraints` must come from `lc_constraints()`, not be ",
      describe(constraints), "."
    )
  }
  comparisons <- constraints$comparisons
  scope <- new_scope(problem$par, problem$shape, constraints$data)
  check_scope(comparisons, scope)
  hidden <- new_hidden_variables(length(problem$par))
  read <- Map(
    read_comparison, comparisons, seq_along(comparisons),
    MoreArgs = list(scope = scope, hidden = hidden)
  )
  parts <- function(kind) {
    unlist(lapply(unname(read), function(x) x$parts[x$kinds == kind]), FALSE)
  }
  having <- function(kind) {
    found <- Filter(function(x) any(x$kinds == kind), read)
    lapply(found, function(x) c(x$sides, list(chosen = which(x$kinds == kind))))
  }
  curves <- having("curved")
  pieces <- if (length(hidden$batches) > 0L) {
    list(
      rows = join_parts(parts("pieces")), batches = hidden$batches,
      comparisons = having("pieces")
    )
  }
  list(
    templates = lapply(read, `[[`, "template"), linear = parts("linear"),
    nonlinear = if (length(curves) > 0L || !is.null(pieces)) {
      list(scope = scope, pieces = pieces, curves = curves)
    }
  )
}

check_scope <- function(comparisons, scope) {
  used <- unique(unlist(lapply(comparisons, function(comparison) {
    lapply(c(comparison$left, comparison$limits), free_names)
  })))
  is_data <- function(name, inherits) {
    value <- get0(name, scope$data, inherits = inherits)
    !is.null(value) && !is.function(value)
  }
  for (name in setdiff(used, scope$names)) {
    if (!exists(name, scope$data)) stop_unknown_name(name, scope)
  }
  both <- Filter(
    function(name) is_data(name, FALSE), intersect(used, scope$names[-1L])
  )
  if (length(both) > 0L) {
    warn("lcoptim_names", paste0(
      "In the constraints, ", listing(code(both)),
      " could mean a parameter or ",
      "your own variable of that name. The parameter was used. Rename one of ",
      "them to make that clear."
    ))
  }
}

stop_unknown_name <- function(name, scope) {
  named <- setdiff(scope$names[-1L], c("", NA))
  stop_input(
    "In the constraints, ", code(name), " is neither a parameter nor a ",
    "variable of yours. ",
    if (length(named) == 0L) {
      "The parameters have no names, so write `par[1]` for the first."
    } else {
      paste0("Did you mean ", code(nearest_name(name, named)), "?")
    }
  )
}

# For each limit, its kind and, unless that is "curved", its part: the left side
# less the limit. In `sides`, whatever has no parameter is replaced by its value.
read_comparison <- function(comparison, block, scope, hidden) {
  known <- hidden$batches
  scope$extend <- function(expr, values) read_pieces(expr, values, hidden)
  terms <- c(list(comparison$left), comparison$limits)
  with_comparison(comparison$text, {
    values <- lapply(terms, read_term, scope)
    is_data <- !vapply(values, inherits, NA, c("affine", "curved"))
    if (all(is_data)) {
      stop("it has no parameter in it")
    }
    terms[is_data] <- values[is_data] <- lapply(values[is_data], as_constant)
    parts <- limit_parts(values, comparison$senses, block)
  })
  kinds <- vapply(parts, kind_of_part, "", length(scope$par))
  if (!any(kinds == "pieces")) {
    hidden$batches <- known
  }
  sides <- list(
    terms = terms, senses = comparison$senses, text = comparison$text,
    block = block
  )
  if (identical(kinds, "curved") && sides$senses != 0L) {
    sides$split <- split_pieces(terms, sides$senses, scope, hidden)
  }
  # The shape of a curve is not known until there is a point to try it at.
  shaped <- Find(Negate(is.null), parts)
  list(
    parts = parts, kinds = kinds,
    template = if (is.null(shaped)) NA else filled(shaped$constant, NA),
    sides = sides
  )
}

# NULL, or the `smooth` sides of a curved inequality without any convex pieces
# that they add, and those as an affine array of `hidden` variables.
split_pieces <- function(terms, sense, scope, hidden) {
  if (!any(all.names(as.expression(terms)) %in% piece_functions)) {
    return(NULL)
  }
  found <- list()
  n <- length(scope$par)
  take <- function(expr, sign) {
    name <- operator(expr)
    if (name %in% c("+", "-", "(")) {
      last <- length(expr)
      signs <- replace(rep(sign, last), last, if (name == "-") -sign else sign)
      expr[-1L] <- Map(take, as.list(expr)[-1L], signs[-1L])
      return(expr)
    }
    known <- hidden$batches
    x <- read_term(expr, scope)
    if (is_affine(x) && all(x$j > n & sense * sign * x$v > 0)) {
      found[[length(found) + 1L]] <<- affine_times(x, sign)
      return(x$constant)
    }
    hidden$batches <- known
    expr
  }
  smooth <- Map(take, terms, c(1, -1))
  if (length(found) > 0L) {
    list(smooth = smooth, hidden = Reduce(affine_sum, found))
  }
}

with_comparison <- function(text, code) {
  withCallingHandlers(code, error = function(e) {
    if (!inherits(e, "lcoptim_error")) {
      stop_input(
        "The constraint `", text, "` cannot be used: ", conditionMessage(e), "."
      )
    }
  })
}

# `values` holds the left side and then the limits. The parts share one shape,
# and are NULL where a side is curved.
limit_parts <- function(values, senses, block) {
  parts <- Map(function(limit, sense) {
    sides <- list(values[[1L]], limit)
    known <- lapply(Filter(Negate(is_curved), sides), as_affine)
    part <- if (length(known) == 2L) affine_sum(known[[1L]], known[[2L]], -1)
    for (x in if (is.null(part)) known else list(part)) check_data(x, sense)
    part
  }, values[-1L], senses)
  sizes <- vapply(parts, function(part) length(part$constant), 0L)
  shape <- parts[[which.max(sizes)]]$constant
  Map(function(part, sense) {
    if (!is.null(part)) {
      constant <- filled(shape, rep_len(part$constant, length(shape)))
      c(recycled(part, constant), sense = sense, block = block)
    }
  }, parts, senses)
}

# An infinite limit switches an inequality off.
check_data <- function(x, sense) {
  if (anyNA(x$constant) || !all(is.finite(x$v)) ||
    (sense == 0L && !all(is.finite(x$constant)))) {
    stop("its data have a value that is NA or infinite")
  }
}

# A hidden variable is only known to be at least its pieces. That is exact where
# a larger value makes the row no easier to meet.
kind_of_part <- function(part, n) {
  if (is.null(part)) {
    return("curved")
  }
  hidden <- part$j > n
  if (!any(hidden)) {
    return("linear")
  }
  counts <- hidden & is.finite(part$constant)[part$i]
  if (all(part$sense * part$v[counts] > 0)) "pieces" else "curved"
}
