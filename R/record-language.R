# Stand-ins for the parts of R that find functions, run code or handle errors.

language_rules <- list(
  `::` = function(pkg, name) {
    name <- as.character(substitute(name))
    stand_in(getExportedValue(as.character(substitute(pkg)), name), name)
  },
  `:::` = function(pkg, name) {
    home <- asNamespace(as.character(substitute(pkg)))
    resolve(as.character(substitute(name)), home, FALSE)
  },
  # A product with a Matrix is recorded as an ordinary matrix.
  `@` = function(object, name) {
    name <- as.character(substitute(name))
    is_entries <- is.matrix(object) && name == "x"
    if (is_entries) c(object) else attr(object, name, TRUE)
  },
  match.fun = function(FUN, descend = TRUE) function_in(FUN, parent.frame(2L)),
  do.call = function(what, args, quote = FALSE, envir = parent.frame()) {
    do.call(function_in(what, envir), args, quote, envir)
  },
  outer = function(X, Y, FUN = "*", ...) {
    outer(X, Y, function_in(FUN, parent.frame()), ...)
  },
  Vectorize = function(...) stand_in(Vectorize(...)),
  eval = function(expr, envir = parent.frame(), enclos = parent.frame()) {
    evaluate_in(expr, envir, enclos)
  },
  get = function(x, envir = parent.frame()) evaluate_in(as.name(x), envir),
  assign = function(x, value, envir = parent.frame()) {
    assign(x, value, own_scope(envir))
  },
  list2env = function(x, envir = new.env(parent = parent),
                      parent = parent.frame()) {
    list2env(x, own_scope(envir))
  },
  new.env = function(hash = TRUE, parent = parent.frame()) {
    new.env(hash, own_scope(parent))
  },
  library = function(package, ...) is_attached(substitute(package)),
  require = function(package, ...) is_attached(substitute(package)),
  .Call = function(routine, ...) {
    is_known <- is.list(routine) && identical(routine$dll[["name"]], "stats")
    rule <- if (is_known) compiled_rules[[routine$name]]
    if (is.null(rule)) refuse("it calls compiled code")
    traced(rule)(...)
  },
  as.matrix = function(x, ...) as_full_matrix(x, ...),
  UseMethod = function(generic, object) {
    dispatch(generic, sys.function(sys.parent()), parent.frame())
  },
  ifelse = function(test, yes, no) {
    if (!"..." %in% all.names(sys.call())) {
      test <- as_indicator(substitute(test), parent.frame())
    }
    if (!is_recorded(test)) {
      return(ifelse(test, yes, no))
    }
    count <- length(test)
    recorder$has_indicator <- TRUE
    as_hinges(operate("select", test, rep_len(yes, count), rep_len(no, count)))
  },
  tryCatch = function(expr, ..., finally = NULL) {
    on.exit(finally)
    expr
  },
  try = function(expr, ...) expr,
  withCallingHandlers = function(expr, ...) expr,
  suppressWarnings = function(expr, ...) expr,
  suppressMessages = function(expr, ...) expr
)

# An environment that ends with the call, and so may be changed.
own_scope <- function(scope) {
  if (!is_recorded_scope(scope) || environmentIsLocked(scope)) {
    refuse("it changes a variable outside itself")
  }
  scope
}

is_attached <- function(package) {
  if (!paste0("package:", as.character(package)) %in% search()) {
    refuse("it attaches a package")
  }
  TRUE
}

# The expression may have names that the function's own code has not. What it
# assigns stays in a frame of its own, so one that assigns is refused.
evaluate_in <- function(expr, envir, enclos) {
  if (is.expression(expr)) {
    expr <- as.call(c(quote(`{`), as.list(expr)))
  }
  if (is.environment(envir) && any(c("<-", "=") %in% all.names(expr))) {
    refuse("it assigns through `eval()`")
  }
  scope <- if (is.environment(envir)) envir else enclos
  seen <- function(name, scope, is_called) {
    if (is_called) {
      return(function_in(name, scope))
    }
    value <- get(name, scope)
    is_own <- is.function(value) && is_recorded_closure(value)
    if (is_own || is_recorded(value)) {
      return(value)
    }
    resolve(name, scope, FALSE)
  }
  scope <- .Call(ffi_enclose, expr, scope, seen)
  if (is.environment(envir)) eval(expr, scope) else eval(expr, envir, scope)
}

# Calls the S3 method with the arguments that the generic was given.
dispatch <- function(generic, f, frame) {
  arguments <- names(formals(f))
  given <- Filter(function(name) {
    name == "..." || !eval(as.call(list(missing, as.name(name))), frame)
  }, arguments)
  first <- if (arguments[1L] == "...") quote(..1) else as.name(arguments[1L])
  for (class in c(.class2(eval(first, frame)), "default")) {
    name <- paste(generic, class, sep = ".")
    method <- get0(name, frame, mode = "function", ifnotfound = {
      utils::getS3method(generic, class, TRUE, topenv(frame))
    })
    if (!is.null(method)) {
      labels <- replace(given, given %in% c("...", arguments[1L]), "")
      method <- stand_in(method, name)
      call <- c(method, stats::setNames(lapply(given, as.name), labels))
      return(eval(as.call(call), frame))
    }
  }
  refuse("it calls ", code(paste0(generic, "()")), ", which has no method")
}

# The value of a test. A comparison of recorded numbers gives a recorded 1 or 0,
# which unlike a logical can change without a new recording.
as_indicator <- function(expr, scope) {
  name <- if (is.call(expr) && is.name(expr[[1L]])) as.character(expr[[1L]])
  if (!isTRUE(name %in% c("(", "!", "&", "|", names(comparisons))) ||
    !is_own(name, scope)) {
    return(eval(expr, scope))
  }
  is_comparison <- name %in% names(comparisons)
  parts <- lapply(
    as.list(expr)[-1L], if (is_comparison) eval else as_indicator, scope
  )
  if (name == "(" || !is_recorded(parts)) {
    return(do.call(name, parts, quote = TRUE, envir = baseenv()))
  }
  if (is_comparison) {
    return(compare(name, parts[[1L]], parts[[2L]], operate))
  }
  switch(name,
    `!` = operate("select", parts[[1L]], 0, 1),
    `&` = operate("select", parts[[1L]], truth(parts[[2L]]), 0),
    `|` = operate("select", parts[[1L]], 1, truth(parts[[2L]]))
  )
}

truth <- function(x) {
  operate("select", x, 1, 0)
}

is_own <- function(name, scope) {
  name == "(" ||
    identical(get(name, scope, mode = "function"), stand_ins[[name]]$stand_in)
}
