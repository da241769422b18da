# The user's functions, the arguments meant for them, and what they return.

constraint_arguments <- c("A", "b", "dir", "Aeq", "beq", "lower", "upper")
own_arguments <- c(
  "par", "fn", "gr", constraint_arguments, "method", "control", "hessian"
)

# What other solvers call `control = list(maximize = )`.
maximum_names <- c("maximize", "maximise", "maximum")

# Names that an earlier release passed on to fn without a second look.
later_names <- c("on_error", "relax", "derivatives", maximum_names)

# What other solvers call these arguments.
foreign_arguments <- c(
  lb = "lower", ub = "upper", ui = "A", ci = "b", Amat = "A", bvec = "b",
  rhs = "b", grad = "gr", gradient = "gr", start = "par", x0 = "par",
  theta = "par", opts = "control", options = "control"
)

# `extra` names the arguments in `...`. `typed` names all the arguments as the
# user typed them, and is evaluated only if there is a doubt.
check_functions <- function(fn, gr, hessian, extra, typed) {
  if (!is.function(fn) || !(is.null(gr) || is.function(gr))) {
    stop_not_function(fn, gr, typed)
  }
  if (length(extra) > 0L || length(formals(fn)) > 1L) {
    check_arguments(fn, "fn", extra, typed)
    warn_of_maximum(fn, extra)
  }
  if (!is.null(gr) && (length(extra) > 0L || length(formals(gr)) > 1L)) {
    check_arguments(gr, "gr", extra, typed)
  }
  if (is.function(hessian)) {
    check_arguments(hessian, "hessian", extra, typed)
  }
}

check_arguments <- function(f, arg, extra, typed) {
  check_own_arguments(formals(f)[-1L], arg, extra, typed)
  check_extra_arguments(f, arg, setdiff(extra, ""))
}

warn_of_maximum <- function(fn, extra) {
  lost <- setdiff(intersect(extra, maximum_names), names(formals(args(fn))))
  if (length(lost) > 0L) {
    warn("lcoptim_unused", paste0(
      code(lost[1L]), " was only passed to the `...` of your function, and ",
      "does not make the solver maximise. For that, write ",
      "`control = list(maximize = TRUE)`."
    ))
  }
}

# The names in `...`, with "" for those that have none.
names_of_dots <- function(...) {
  names <- ...names()
  if (is.null(names)) character(...length()) else names
}

typed_names <- function(call, frame) {
  as.character(names(match.call(function(...) NULL, call, envir = frame)))
}

# R matches these abbreviations to `par`, `fn` and `gr` before it fills `...`.
swallowed <- function(typed) {
  whole <- c(p = "par", pa = "par", f = "fn", g = "gr")
  whole[names(whole) %in% typed & !whole %in% typed]
}

stop_swallowed <- function(taken) {
  stop_input(
    "R took the argument ", code(names(taken)[1L]), " as short for ",
    code(taken[1L]), ". To pass it on to `fn`, write ",
    code(paste(taken[1L], "=")), " in full, or rename the argument."
  )
}

stop_not_function <- function(fn, gr, typed) {
  if (length(swallowed(typed)) > 0L) {
    stop_swallowed(swallowed(typed))
  }
  if (!is.function(fn)) {
    stop_input("`fn` must be a function, not ", describe(fn), ".")
  }
  stop_input(
    "`gr` must be a function or NULL, not ", describe(gr), ". Give ",
    "constraints and the extra arguments of `fn` by name, as in `A = `."
  )
}

check_own_arguments <- function(formals, arg, extra, typed) {
  unfilled <- formals[!names(formals) %in% extra]
  unfilled <- unfilled[seq_along(unfilled) > sum(extra == "")]
  names <- names(unfilled)
  if (!any(names %in% c(own_arguments, "p", "pa", "f", "g"))) {
    return(invisible())
  }
  taken <- swallowed(typed)
  if (any(names(taken) %in% names)) {
    stop_swallowed(taken[names(taken) %in% names])
  }
  required <- !nzchar(vapply(unfilled, function(x) deparse(x)[1L], ""))
  clash <- names[
    (names %in% own_arguments & required) |
      names %in% intersect(constraint_arguments, typed)
  ]
  if (length(clash) > 0L) {
    stop_input(
      code(arg), " has its own argument ", listing(code(clash)), ", but ",
      "lcoptim() keeps that name for itself and cannot pass it on. Rename ",
      "the argument, or wrap the function: `function(x) ", arg, "(x, ",
      clash[1L], " = value)`."
    )
  }
}

check_extra_arguments <- function(f, arg, extra) {
  accepted <- names(formals(args(f)))
  unknown <- extra[is.na(pmatch(extra, accepted, duplicates.ok = TRUE))]
  for (name in unknown) {
    meant <- meant_argument(name)
    if ("..." %in% accepted &&
      (name %in% later_names || !looks_misspelt(name, meant, f))) {
      next
    }
    stop_input(
      code(name), " is not an argument of lcoptim() or of ", code(arg), ". ",
      if (is.null(meant)) {
        paste0("Remove it, or add it to the arguments of ", code(arg), ".")
      } else {
        paste0("Did you mean ", code(meant), "?")
      },
      if (name %in% c("ui", "ci", "Amat", "bvec")) {
        paste0(
          " Add `dir = \">=\"`, since rows of `A` mean `<=` by default.",
          if (name %in% c("Amat", "bvec")) " Use `A = t(Amat)`."
        )
      }
    )
  }
}

meant_argument <- function(name) {
  if (name %in% names(foreign_arguments)) {
    return(foreign_arguments[[name]])
  }
  if (name %in% maximum_names) {
    return("control = list(maximize = TRUE)")
  }
  if (name %in% names(formals(lc_control))) {
    return(paste0("control = list(", name, " = )"))
  }
  nearest <- nearest_name(name, own_arguments)
  close <- utils::adist(name, nearest, ignore.case = TRUE) <= nchar(name) / 3
  if (close || startsWith(nearest, name)) nearest
}

# A function with `...` takes any name. A near miss is still a slip if the
# function never reads its `...`, or if only the case is wrong.
looks_misspelt <- function(name, meant, f) {
  if (is.null(meant)) {
    return(FALSE)
  }
  reads_dots <- is.primitive(f) ||
    any(grepl("^\\.\\.|^(match|sys)\\.call$|Method$", all.names(body(f))))
  !reads_dots || (nchar(name) > 2L && tolower(name) == tolower(meant))
}

# Called from C with whatever is not doubles of the right length.
as_returned <- function(details) {
  value <- details[[1L]]
  source <- details[[2L]]
  wanted <- details[[3L]]
  if (isS4(value) && methods::is(value, "Matrix")) {
    value <- as.vector(value)
  }
  if (is_numbers(value) && length(value) == wanted) {
    return(as.double(value))
  }
  if (is_failure(value)) {
    return(rep(NaN, wanted))
  }
  stop_returned(value, source, wanted)
}

# A lone NA, NaN or Inf stands for a whole vector or matrix of them.
is_failure <- function(value) {
  is_numbers(value) && length(value) == 1L && !is.finite(value)
}

stop_returned <- function(value, source, wanted) {
  if (source == "constraint") {
    abort(
      "lcoptim_bad_return", "A constraint must give ",
      counted(wanted, "number"), " at every point, but gave ", describe(value),
      "."
    )
  }
  if (source == "fn") {
    abort(
      "lcoptim_bad_return",
      "`fn` must return one number, but returned ", describe(value), ".",
      if (is.numeric(value) && length(value) > 1L) " Is a `sum()` missing?"
    )
  }
  abort(
    "lcoptim_bad_return",
    if (source == "gr") "`gr`" else "The \"gradient\" attribute from `fn`",
    " must give ", counted(wanted, "number"), ", one for each parameter, but ",
    "gave ", describe(value), "."
  )
}

# `f` with its extra arguments fixed, holding on to nothing else.
bind_arguments <- function(f, extra) {
  list(f, extra) # Forced now, so that no promise holds the caller's frame.
  function(x) do.call(f, c(list(x), extra), quote = TRUE)
}

# The first release had no `constraints` or `nobs`, and passed them to fn. These
# are the ones in a call that still go there.
arguments_for_fn <- function(call, constraints, nobs, fn, gr, hessian) {
  given <- names(call)
  is_theirs <- "constraints" %in% given && takes(fn, "constraints") &&
    !is_written(constraints)
  is_shared <- "nobs" %in% given && shares_nobs(nobs, c(fn, gr, hessian))
  c("constraints", "nobs")[c(is_theirs, is_shared)]
}

# `functions` may hold other things too. A value that is ours alone is checked.
shares_nobs <- function(nobs, functions) {
  is_shared <- all(vapply(Filter(is.function, functions), takes, NA, "nobs"))
  if (!is_shared && !is.null(nobs)) {
    as_positive(nobs, "nobs")
  }
  is_shared
}

takes <- function(f, name) {
  accepted <- names(formals(args(f)))[-1L]
  "..." %in% accepted || !is.na(pmatch(name, accepted))
}
