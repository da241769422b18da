# What a name means while a function is recorded. Each is first resolved as R
# would, and then replaced by its stand-in:
# * a function that the tables know, by its rule;
# * any other closure, by a copy whose own names are treated in this way;
# * any other function, by a refusal;
# * an environment, by a copy that cannot be changed.
# Bindings are locked, so `<<-` cannot reach outside the recording.

enclosed <- function(code, scope) {
  # With this, data.table's method for `[` changes its argument in place.
  if (":=" %in% all.names(code)) {
    refuse("it assigns with `:=`")
  }
  `attr<-`(.Call(ffi_enclose, code, scope, resolve), "stands_in", TRUE)
}

resolve <- function(name, scope, is_called) {
  mode <- if (is_called) "function" else "any"
  known <- if (is_called) stand_ins[[name]]
  if (!is.null(known) && identical(known$real, get(name, scope, mode = mode))) {
    return(known$stand_in)
  }
  if (is_active(name, scope)) {
    refuse("it reads ", code(name), ", which is an active binding")
  }
  value <- get(name, scope, mode = mode)
  if (is.function(value) && !is.null(attr(value, "stands_in"))) {
    return(value)
  }
  if (!isNamespace(scope)) {
    recorder$read[[length(recorder$read) + 1L]] <-
      list(name = name, scope = scope, mode = mode, value = value)
  }
  stand_in(value, name)
}

is_active <- function(name, scope) {
  while (!exists(name, scope, inherits = FALSE)) {
    scope <- parent.env(scope)
  }
  bindingIsActive(name, scope)
}

stand_in <- function(value, name = "") {
  if (missing(value)) {
    return(quote(expr = )) # nolint: spaces_inside_linter.
  }
  if (!.Call(ffi_holds_code, value)) {
    return(value)
  }
  switch(typeof(value),
    list = `attributes<-`(lapply(unclass(value), stand_in), attributes(value)),
    language = like(value, as.call(lapply(unclass(value), stand_in))),
    pairlist = as.pairlist(lapply(value, stand_in)),
    environment = frozen(value),
    S4 = if (is_matrix_object(value)) value else refuse("it uses an S4 object"),
    function_stand_in(value, name)
  )
}

frozen <- function(scope) {
  copy <- new.env(parent = emptyenv())
  lapply(names(scope), function(name) {
    delayedAssign(name, resolve(name, scope, FALSE), assign.env = copy)
  })
  lockEnvironment(copy, bindings = TRUE)
  `attributes<-`(copy, attributes(scope))
}

# R's own functions never change, so their stand-ins are kept, by name.
stand_ins <- new.env(parent = emptyenv())

function_stand_in <- function(f, name) {
  if (!is.null(attr(f, "stands_in"))) {
    return(f)
  }
  own <- own_name(f, name)
  if (is.null(own)) {
    return(traced(f))
  }
  known <- stand_ins[[own]]
  if (is.null(known) || !identical(known$real, f)) {
    known <- list(real = f, stand_in = new_stand_in(own, f))
    stand_ins[[own]] <- known
  }
  known$stand_in
}

# The name under which R, or this package, defines f. NULL if neither does.
own_name <- function(f, name) {
  if (nzchar(name) && identical(baseenv()[[name]], f)) {
    return(name)
  }
  if (is.primitive(f)) {
    return(sub('^.*\\("(.*)"\\)$', "\\1", deparse(f)))
  }
  if (isS4(f)) {
    return(if (inherits(f, "standardGeneric")) as.vector(f@generic) else name)
  }
  name_at_home(f, name)
}

name_at_home <- function(f, name) {
  home <- environment(f)
  if (!is_known_namespace(home)) {
    return(NULL)
  }
  if (nzchar(name) && identical(home[[name]], f)) {
    return(name)
  }
  Find(function(name) identical(home[[name]], f), names(rule_table()))
}

# A copy of a namespace, as testthat makes, has its name but other functions.
is_known_namespace <- function(scope) {
  name <- if (isNamespace(scope)) getNamespaceName(scope)
  isTRUE(name %in% known_packages) && identical(scope, asNamespace(name))
}

known_packages <- c("base", "stats", "utils", "methods", "splines", "lcoptim")

new_stand_in <- function(name, real) {
  make <- rule_table()[[name]]
  if (is.null(make)) {
    make <- if (is.primitive(real) || isS4(real)) unknown_rule else traced_rule
  }
  made <- make(real, name)
  if (is.primitive(made)) made else `attr<-`(made, "stands_in", TRUE)
}

# Code that a program has built may hold functions in place of their names.
traced <- function(f) {
  code <- stand_in(call("function", formals(f), body(f)))
  copy <- eval(code, enclosed(code, environment(f)))
  `attributes<-`(copy, c(attributes(f), list(stands_in = TRUE)))
}

# The stand-in of a function that was given by name, or as itself.
function_in <- function(f, scope) {
  if (is.function(f)) {
    return(f)
  }
  name <- as.character(f)
  found <- get(name, scope, mode = "function")
  if (is_recorded_closure(found)) found else resolve(name, scope, TRUE)
}

# Whether f was made during the recording, and so already sees stand-ins.
is_recorded_closure <- function(f) {
  is_recorded_scope(environment(f))
}

is_recorded_scope <- function(scope) {
  while (!is.null(scope) && !identical(scope, emptyenv())) {
    if (!is.null(attr(scope, "stands_in"))) {
      return(TRUE)
    }
    scope <- parent.env(scope)
  }
  FALSE
}
