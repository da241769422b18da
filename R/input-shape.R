# Parameters with shapes. The solver sees one flat vector, whose names label the
# entries, and the user sees the matrix, array or list that they gave.

# A matrix with one row or column, or a data frame, stands for a vector.
has_shape <- function(x) {
  !is.data.frame(x) && (is.list(x) || sum(dim(x) != 1L) > 1L)
}

# NULL for a vector. Otherwise a list of the `template`, and for a list also the
# `places` of each of its parts in the flat vector.
as_shape <- function(par) {
  if (!has_shape(par)) {
    return(NULL)
  }
  if (!is.list(par)) {
    return(list(template = as_part(par, "par")))
  }
  check_part_names(names(par), length(par))
  template <- Map(as_part, par, paste0("par$", names(par)))
  sizes <- lengths(template)
  places <- Map(function(end, n) end - n + seq_len(n), cumsum(sizes), sizes)
  list(template = template, places = places)
}

check_part_names <- function(names, count) {
  if (count == 0L || !all(has_name(names, seq_len(count))) ||
    length(names) < count || anyDuplicated(names) > 0L) {
    stop_input(
      "Each element of the list `par` needs a name of its own, as in ",
      "`list(mu = 0, sd = 1)`. For one vector, use `unlist()`."
    )
  }
}

# Doubles, with no attributes but their dimensions and names.
as_part <- function(x, arg) {
  x <- as_plain(x, arg)
  if (!is_numbers(x)) {
    stop_not_numbers(x, arg)
  }
  kept <- names(attributes(x)) %in% c("dim", "dimnames", "names")
  `attributes<-`(as.double(x), attributes(x)[kept])
}

# `name[2]`, `name[a]` or `name[1,b]` for some entries of an array like x.
entry_names <- function(name, x, at = seq_along(x)) {
  if (length(x) == 1L) {
    return(rep(name, length(at)))
  }
  sides <- if (is.null(dim(x))) list(names(x)) else dimnames(x)
  index <- arrayInd(at, if (is.null(dim(x))) length(x) else dim(x))
  parts <- lapply(seq_len(ncol(index)), function(k) {
    named <- has_name(sides[[k]], index[, k])
    replace(
      index[, k], named, valid_text(as.character(sides[[k]][index[named, k]]))
    )
  })
  if (ncol(index) == 2L && ncol(x) == 1L) {
    parts <- parts[1L]
  }
  sprintf("%s[%s]", name, do.call(paste, c(parts, sep = ",")))
}

flat_start <- function(shape) {
  parts <- shape$template
  if (!is.list(parts)) {
    parts <- list(par = parts)
  }
  labels <- unlist(Map(entry_names, names(parts), parts), use.names = FALSE)
  stats::setNames(unlist(parts, use.names = FALSE), labels)
}

like <- function(template, values) {
  `attributes<-`(values, attributes(template))
}

to_shape <- function(x, shape) {
  if (is.null(shape)) {
    return(x)
  }
  if (is.null(shape$places)) {
    return(like(shape$template, x))
  }
  names(x) <- NULL
  Map(
    function(template, at) like(template, x[at]), shape$template, shape$places
  )
}

# A bound, scale or gradient as a flat vector. A part that a list leaves out
# gets `default`. If that is NULL, every part must be given in full.
from_shape <- function(x, shape, arg, default = NULL) {
  if (is.null(shape) || length(x) == 0L) {
    return(x)
  }
  if (is.null(shape$places)) {
    return(flat_part(x, shape$template, arg, default))
  }
  # A vector is already flat, unless it is like `lower = c(mu = 0)`.
  by_part <- is.list(x) || (!is.null(default) && names_parts(x, shape))
  if (by_part) flat_list(x, shape, arg, default) else x
}

names_parts <- function(x, shape) {
  any(names(x) %in% names(shape$places)) &&
    !all(names(x) %in% names(flat_start(shape)))
}

flat_list <- function(x, shape, arg, default) {
  parts <- shape$template
  given <- if (is.null(names(x)) && length(x) == length(parts)) {
    names(parts)
  } else {
    names(x)
  }
  check_parts_given(given, names(parts), arg, is.null(default))
  flat <- rep(c(default, NA_real_)[1L], sum(lengths(parts)))
  for (k in seq_along(x)) {
    flat[shape$places[[given[k]]]] <- flat_part(
      x[[k]], parts[[given[k]]], paste0(arg, "$", given[k]), default
    )
  }
  flat
}

check_parts_given <- function(given, wanted, arg, needs_all) {
  if (is.null(given) || !all(given %in% wanted) || anyDuplicated(given) > 0L ||
    (needs_all && !all(wanted %in% given))) {
    stop_input(
      code(arg), " must name ", if (needs_all) "each" else "some",
      " of the elements of `par` once: ", listing(quoted(wanted)),
      ". It names ",
      if (is.null(given)) "none" else listing(quoted(given)), "."
    )
  }
}

flat_part <- function(x, template, arg, default) {
  x <- as_part(x, arg)
  may_recycle <- !is.null(default)
  if (may_recycle && is.null(dim(template)) && !is.null(names(template))) {
    return(as_by_parameter(x, template, arg, default))
  }
  is_one <- length(x) == 1L && (may_recycle || !is.finite(x))
  if (!is_one && !conforms(x, template)) {
    stop_input(
      code(arg), " has ", describe_shape(x), ", but that part of `par` has ",
      describe_shape(template), "."
    )
  }
  rep_len(x, length(template))
}

conforms <- function(x, template) {
  long <- function(x) dim(x)[dim(x) != 1L]
  length(x) == length(template) &&
    (!has_shape(x) || identical(long(x), long(template)))
}

describe_shape <- function(x) {
  if (length(dim(x)) < 2L) {
    return(counted(length(x), "entry", "entries"))
  }
  paste("dimensions", paste(dim(x), collapse = " x "))
}

# `f` as a function of the flat vector. `flatten` says whether it, or its
# "gradient" attribute, gives a gradient.
on_flat <- function(f, shape, flatten = "nothing") {
  if (is.null(shape) || is.null(f)) {
    return(f)
  }
  gradient <- function(value, arg) {
    tryCatch(from_shape(value, shape, arg), lcoptim_bad_input = function(e) {
      abort("lcoptim_bad_return", conditionMessage(e))
    })
  }
  function(.x, ...) {
    value <- f(to_shape(.x, shape), ...)
    if (flatten == "value") {
      return(gradient(value, "gr(par)"))
    }
    if (flatten == "attribute" && !is.null(attr(value, "gradient"))) {
      attr(value, "gradient") <- gradient(attr(value, "gradient"), "gradient")
    }
    value
  }
}
