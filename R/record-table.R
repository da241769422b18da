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
      lapply(
        c(scalar_rules, summary_rules, matrix_rules, distribution_rules),
        formula_rule
      )
    ))
  }
  recorder$table
}

unknown_rule <- function(real, name) {
  force(name)
  function(...) refuse("it calls ", code(paste0(name, "()")))
}

# Any other function of R's is followed, and takes the blame for what it calls.
traced_rule <- function(real, name) {
  copy <- traced(real)
  for (exit in intersect(compiled_exits, all.names(body(real)))) {
    assign(exit, unknown_rule(real, name), environment(copy))
  }
  copy
}

compiled_exits <- c(
  ".Internal", ".Call", ".C", ".Fortran", ".External", ".External2"
)

# `formula` is ordinary R, which is recorded as the user's own would be.
formula_rule <- function(formula) {
  force(formula)
  function(real, name) {
    force(real)
    rule <- traced(formula)
    function(...) if (is_recorded(list(...))) rule(...) else real(...)
  }
}

# What a formula may call, and is not itself recorded.
instructions <- c(
  "operate", "group_sums", "group_maxima", "dense_step", "earlier_results",
  "value_of", "is_recorded", "refuse", "function_in", "filled", "like",
  "is_matrix_object", "sparse_product"
)

# These change nothing, but need to see the numbers that they are given.
data_rule <- function(real, name) {
  force(real)
  force(name)
  function(...) {
    if (is_recorded(list(...))) {
      refuse("it applies ", code(paste0(name, "()")), " to the parameters")
    }
    real(...)
  }
}

data_functions <- c(
  ":", "!", "&", "|", "%%", "%/%", "%in%", "all", "all.equal", "any",
  "anyDuplicated", "approx", "as.character", "as.Date", "as.factor",
  "as.formula", "as.integer", "as.logical", "as.name", "as.symbol", "besselI",
  "besselJ", "besselK", "besselY", "bitwAnd", "bs", "ceiling", "combn",
  "complete.cases", "cut", "dhyper", "dist", "droplevels", "duplicated",
  "endsWith", "expand.grid", "factor", "fft", "findInterval", "floor",
  "format", "gl", "grep", "grepl", "gsub", "identical", "interaction",
  "intersect", "IQR", "is.element", "mad", "match",
  "max.col", "merge", "model.matrix", "na.omit", "nchar", "ns", "nzchar",
  "paste", "paste0", "pmatch", "poly", "polyroot", "rank", "rle", "round",
  "seq_len", "sequence", "setdiff", "signif", "spline", "splineDesign",
  "sprintf", "startsWith", "strsplit", "sub", "substr", "substring", "svd",
  "table", "tabulate", "tolower", "toupper", "trunc", "union", "unique",
  "which", "xor"
)

# These only steer the evaluation, move numbers about or read their shape.
moving_functions <- c(
  "{", "(", "<-", "<<-", "=", "if", "for", "while", "repeat", "break", "next",
  "function", "return", "switch", "&&", "||", "~", "[", "[[", "$", "[<-",
  "[[<-", "$<-", "...elt", "...length", "...names", "aperm", "append", "array",
  "as.array", "as.data.frame", "as.double", "as.list", "as.matrix",
  "as.numeric", "as.ts", "as.vector", "asplit", "attr", "attr<-", "attributes",
  "attributes<-", "bquote", "c", "call", "cbind", "character", "class",
  "class<-", "col", "colnames", "colnames<-", "data.frame", "data.matrix",
  "diag", "diag<-", "dim", "dim<-", "dimnames", "dimnames<-", "double", "drop",
  "embed", "expression", "force", "frequency", "head", "I", "identity",
  "inherits", "integer", "invisible", "is.array", "is.atomic", "is.call",
  "is.character", "is.complex", "is.data.frame", "is.double", "is.factor",
  "is.function", "is.integer", "is.list", "is.logical", "is.matrix", "is.name",
  "is.null", "is.numeric", "is.object", "is.ts", "is.vector", "isFALSE", "isS4", "isTRUE", "length",
  ".isMethodsDispatchOn", "environment", "formals", "formals<-", "match.call",
  "is.symbol", "oldClass", "parent.frame", "as.call",
  "length<-", "lengths", "levels", "list", "local", "logical", "lower.tri",
  "match.arg", "matrix", "missing", "mode", "modifyList", "names", "names<-",
  "nargs", "ncol", "NCOL", "nlevels", "nrow", "NROW", "numeric", "on.exit",
  "quote", "rbind", "Recall", "relist", "rep", "rep_len", "rep.int", "replace",
  "replicate", "rev", "row", "rownames", "rownames<-", "seq_along", "setNames",
  "simplify2array", "slice.index", "split", "split<-", "stop", "stopifnot",
  "storage.mode", "structure", "subset", "substitute", "t", "tail", "time",
  "toeplitz", "transform", "ts", "tsp", "typeof", "unclass", "unlist", "unname",
  "unsplit", "upper.tri", "vector", "window", "with", "within"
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
