# The table from the name of a function to what makes its stand-in. A maker
# takes the real function and that name.

rule_table <- function() {
  if (is.null(recorder$table)) {
    each <- function(names, make) {
      stats::setNames(rep(list(make), length(names)), names)
    }
    recorder$table <- list2env(parent = emptyenv(), c(
      each(data_functions, data_rule),
      each(c(moving_functions, instructions), function(real, name) real),
      each(applying_functions, applying_rule),
      lapply(language_rules, function(rule) function(real, name) rule),
      operator_rules,
      lapply(formula_rules(), formula_rule)
    ))
  }
  recorder$table
}

formula_rules <- function() {
  c(
    scalar_rules, summary_rules, series_rules, order_rules, matrix_rules,
    factor_rules, qr_rules, model_rules, distribution_rules
  )
}

unknown_rule <- function(real, name) {
  force(name)
  function(...) refuse("it calls ", code(paste0(name, "()")))
}

# Any other function of R's is followed, and takes the blame for what it calls.
traced_rule <- function(real, name) {
  copy <- traced(real)
  exits <- sapply(compiled_exits, simplify = FALSE, function(exit) {
    unknown_rule(real, name)
  })
  `environment<-`(copy, list2env(exits, parent = environment(copy)))
}

compiled_exits <- c(
  ".Internal", ".Call", ".C", ".Fortran", ".External", ".External2"
)

# `formula` is ordinary R, which is recorded as the user's own would be.
formula_rule <- function(formula) {
  force(formula)
  function(real, name) {
    force(real)
    rule <- `attr<-`(traced(formula), "formula_for", name)
    function(...) if (takes_recorded(...)) rule(...) else real(...)
  }
}

# A model formula leads to the variables that it names.
takes_recorded <- function(...) {
  .Call(ffi_is_recorded, list(...)) ||
    (...length() > 0L && inherits(..1, "formula") && names_recorded(..1))
}

names_recorded <- function(formula) {
  is_recorded(lapply(all.vars(formula), function(name) {
    attempt(get(name, environment(formula)))
  }))
}

# What a formula may call, and is not itself recorded.
instructions <- c(
  "operate", "group_sums", "group_maxima", "dense_step", "earlier_results",
  "value_of", "is_recorded", "refuse", "function_in", "filled", "like",
  "is_matrix_object", "product", "are_plain", "all_numbers", "total", "sums_by",
  "as_full_matrix"
)

# These change nothing, but need to see the numbers that they are given.
data_rule <- function(real, name) {
  force(real)
  force(name)
  function(...) {
    if (takes_recorded(...)) {
      refuse("it applies ", code(paste0(name, "()")), " to the parameters")
    }
    stand_in(real(...))
  }
}

data_functions <- c(
  ":", "!", "&", "|", "%%", "%/%", "%in%", ".approxfun", ".splinefun", "acf",
  "all", "any", "anyDuplicated", "approxfun", "as", "as.character", "as.Date",
  "as.factor", "as.formula", "as.integer", "as.logical", "as.name", "as.symbol",
  "besselJ", "besselY", "binomial", "bitwAnd", "bs", "ceiling",
  "complete.cases", "Conj", "convolve", "cut", "density", "deparse", "dhyper",
  "diffinv", "droplevels", "duplicated", "ecdf", "endsWith", "factor", "fft",
  "findInterval", "floor", "format", "Gamma", "gaussian", "getOption", "gl",
  "grep", "grepl", "gsub", "identical", "Im", "interaction", "intersect",
  "inverse.gaussian", "is.element", "kappa", "make.link", "match", "max.col",
  "merge", "Mod", "model.frame", "model.matrix", "nchar", "ns", "nzchar",
  "parse", "paste", "paste0", "pmatch", "poisson", "poly", "polyroot",
  "quasibinomial", "quasipoisson", "rank", "rcond", "Re", "rle", "round",
  "runmed", "seq_len", "sequence", "setdiff", "signif", "splineDesign",
  "splinefun", "sprintf", "startsWith", "str2lang", "strrep", "strsplit",
  "strtoi", "sub", "substr", "substring", "svd", "table", "tabulate", "tolower",
  "toupper", "trunc", "union", "unique", "which", "xor"
)

# These only steer the evaluation, move numbers about or read their shape.
moving_functions <- c(
  "{", "(", "<-", "<<-", "=", "if", "for", "while", "repeat", "break", "next",
  "function", "return", "switch", "&&", "||", "~", "[", "[[", "$", "[<-",
  "[[<-", "$<-", "...elt", "...length", "...names", ".isMethodsDispatchOn",
  ".row_names_info", "aperm", "append", "array", "as.array", "as.call",
  "as.data.frame", "as.list", "as.ts", "as.vector",
  "asplit", "attr", "attr<-", "attributes", "attributes<-", "bquote", "c",
  "call", "cbind", "character", "class", "class<-", "col", "colnames",
  "colnames<-", "combn", "data.frame", "data.matrix", "diag", "diag<-", "dim",
  "dim<-", "dimnames", "dimnames<-", "double", "drop", "embed", "environment",
  "expand.grid", "expression", "force", "formals", "formals<-", "frequency",
  "head", "I", "identity", "inherits", "integer", "invisible", "is", "is.array",
  "is.atomic", "is.call", "is.character", "is.complex", "is.data.frame",
  "is.double", "is.environment", "is.factor", "is.function", "is.integer",
  "is.list", "is.logical", "is.matrix", "is.name", "is.null", "is.numeric",
  "is.object", "is.symbol", "is.ts", "is.vector", "isFALSE", "isS4", "isTRUE",
  "length", "length<-", "lengths", "levels", "levels<-", "list", "local",
  "logical", "lower.tri", "match.arg", "match.call", "matrix", "missing",
  "mode", "model.response", "modifyList", "names", "names<-", "nargs", "ncol",
  "NCOL", "nlevels", "NROW", "nrow", "numeric", "oldClass", "on.exit",
  "parent.frame", "quote", "rbind", "Recall", "relist", "rep", "rep.int",
  "rep_len", "replace", "replicate", "rev", "row", "rownames", "rownames<-",
  "seq_along", "setNames", "simplify2array", "slice.index", "split", "split<-",
  "stop", "stopifnot", "storage.mode", "structure", "subset", "substitute", "t",
  "tail", "time", "toeplitz", "transform", "ts", "tsp", "typeof", "unclass",
  "unlist", "unname", "unsplit", "upper.tri", "vector", "window", "with",
  "within"
)

# These move numbers to and from a function, which may be given by its name.
applying_functions <- c(
  "apply", "Filter", "Find", "lapply", "Map", "mapply", "Negate", "Position",
  "Reduce", "sapply", "sweep", "tapply", "vapply"
)

applying_rule <- function(real, name) {
  finder <- list(match.fun = language_rules$match.fun)
  `environment<-`(real, list2env(finder, parent = environment(real)))
}
