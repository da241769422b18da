# Sorts the limits of each comparison into three kinds: linear, made of linear
# pieces, and curved.

# By their names in a printout.
kind_order <- c(linear = "linear", piecewise = "pieces", nonlinear = "curved")

# A list of the comparisons' shapes as `templates`, their `kinds`, the `linear`
# parts, and `nonlinear`: NULL, or the `scope` with the `pieces` and `curves`.
# `blocks` numbers the comparisons.
read_constraints <- function(problem, constraints,
                             blocks = seq_along(constraints$comparisons)) {
  comparisons <- constraints$comparisons
  scope <- new_scope(problem$par, problem$shape, constraints$data)
  warn_of_ambiguity(unique(unlist(lapply(comparisons, ambiguous_names, scope))))
  hidden <- new_hidden_variables(length(problem$par))
  templates <- comparisons
  parts <- sides <- list()
  kinds <- character(length(comparisons))
  for (k in seq_along(comparisons)) {
    read <- read_comparison(comparisons[[k]], blocks[k], scope, hidden)
    templates[[k]] <- read$template
    kinds[k] <- names(kind_order)[max(match(read$kinds, kind_order))]
    for (kind in unique.default(read$kinds)) {
      read$sides$chosen <- which(read$kinds == kind)
      parts[[kind]] <- c(parts[[kind]], read$parts[read$sides$chosen])
      sides[[kind]] <- c(sides[[kind]], list(read$sides))
    }
  }
  pieces <- if (length(hidden$batches) > 0L) {
    list(
      rows = join_parts(parts[["pieces"]]), batches = hidden$batches,
      comparisons = sides$pieces
    )
  }
  list(
    templates = templates, kinds = kinds, linear = parts$linear,
    nonlinear = if (!is.null(sides$curved) || !is.null(pieces)) {
      list(scope = scope, pieces = pieces, curves = sides$curved)
    }
  )
}

warn_of_ambiguity <- function(both) {
  if (length(both) > 0L) {
    warn("lcoptim_names", paste0(
      "In the constraints, ", listing(code(both)), " could mean a parameter ",
      "or your own variable of that name. The parameter was used. Rename one ",
      "of them to make that clear."
    ))
  }
}

# The names of both a parameter and data. Raises an error for one of neither.
ambiguous_names <- function(comparison, scope) {
  data <- scope_of(comparison, scope)$data
  sides <- as.call(c(quote(c), comparison$left, comparison$limits))
  used <- free_names(sides, is_sure = TRUE)
  for (name in used[!used %in% scope$names]) {
    if (!exists(name, data)) stop_unknown_name(name, scope)
  }
  both <- NULL
  for (name in used[used %in% scope$names[-1L]]) {
    value <- data[[name]]
    if (!is.null(value) && !is.function(value)) both <- c(both, name)
  }
  both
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
# less the limit. In `sides`, whatever has no parameter is replaced by its
# value.
read_comparison <- function(comparison, block, scope, hidden) {
  scope <- scope_of(comparison, scope)
  known <- hidden$batches
  senses <- comparison$senses
  terms <- c(list(comparison$left), comparison$limits)
  with_comparison(comparison$text, {
    values <- lapply(terms, read_term, scope, hidden)
    for (k in seq_along(values)) {
      if (!inherits(values[[k]], c("affine", "curved"))) {
        terms[[k]] <- values[[k]] <- as_constant(values[[k]])
      }
    }
    if (!any(vapply(terms, is.language, NA))) {
      stop("it has no parameter in it")
    }
    parts <- limit_parts(values, senses, block)
  })
  kinds <- character()
  # The shape of a curve is not known until there is a point to try it at.
  template <- NA
  for (part in parts) {
    kinds <- c(kinds, kind_of_part(part, length(scope$par)))
    template <- if (is.null(part)) template else filled(part$constant, NA)
  }
  if (!any(kinds == "pieces")) {
    hidden$batches <- known
  }
  sides <- list(
    terms = terms, senses = senses, text = comparison$text, block = block,
    data = comparison$data
  )
  if (identical(kinds, "curved") && senses != 0L) {
    sides$split <- split_pieces(terms, senses, scope, hidden)
  }
  list(parts = parts, kinds = kinds, template = template, sides = sides)
}

# NULL, or the `smooth` sides of a curved inequality without any convex pieces
# that they add, and those as an affine array of `hidden` variables.
split_pieces <- function(terms, sense, scope, hidden) {
  if (!any(vapply(terms, is_sum, NA)) && !all(vapply(terms, is.language, NA))) {
    return(NULL)
  }
  found <- list()
  take <- function(expr, sign) {
    name <- operator(expr)
    if (is_sum(expr)) {
      last <- length(expr)
      signs <- replace(rep(sign, last), last, if (name == "-") -sign else sign)
      expr[-1L] <- Map(take, as.list(expr)[-1L], signs[-1L])
      return(expr)
    }
    known <- hidden$batches
    x <- if (is.call(expr) && has_parameters(expr, scope)) {
      read_term(expr, scope, hidden)
    }
    if (is_all_hidden(x, length(scope$par), sense * sign)) {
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

# Whether x is affine in hidden variables alone, with coefficients of this sign.
is_all_hidden <- function(x, n, sign) {
  is_affine(x) && length(x$j) > 0L && all(x$j > n & sign * x$v > 0)
}

is_sum <- function(expr) {
  operator(expr) %in% c("+", "-", "(")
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
  parts <- vector("list", length(senses))
  shape <- NULL
  for (k in seq_along(senses)) {
    part <- limit_part(values[[1L]], values[[k + 1L]], senses[k])
    if (!is.null(part)) {
      parts[[k]] <- c(part, sense = senses[k], block = block)
    }
    shape <- if (length(part$constant) > length(shape)) part$constant else shape
  }
  lapply(parts, function(part) {
    if (!is.null(part) && length(part$constant) < length(shape)) {
      constant <- filled(shape, rep_len(part$constant, length(shape)))
      part[c("constant", "i", "j", "v")] <- recycled(part, constant)
    }
    part
  })
}

limit_part <- function(left, limit, sense) {
  if (is_curved(left) || is_curved(limit)) {
    data <- c(if (!is.list(left)) left, if (!is.list(limit)) limit)
    check_data(data, 0, sense)
    if (any(sense * data == if (is.list(left)) -Inf else Inf)) {
      stop("its infinite limit can never be met")
    }
    return(NULL)
  }
  part <- affine_sum(as_affine(left), as_affine(limit), -1)
  check_data(part$constant, part$v, sense)
  part
}

# An infinite limit switches an inequality off.
check_data <- function(constant, slopes, sense) {
  if (anyNA(constant) || !all(is.finite(slopes)) ||
    (sense == 0L && !all(is.finite(constant)))) {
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
