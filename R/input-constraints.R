# Adds constraints that were written as expressions to a problem's rows and
# bounds. `problem$written` records where each of their entries went.

add_constraints <- function(problem, constraints) {
  if (is.null(constraints)) {
    return(problem)
  }
  if (!inherits(constraints, "lc_constraints")) {
    stop_input(
      "`constraints` must come from `lc_constraints()`, not be ",
      describe(constraints), "."
    )
  }
  scope <- new_scope(problem$par, problem$shape, constraints$data)
  check_scope(constraints$comparisons, scope)
  read <- lapply(constraints$comparisons, read_comparison, scope)
  templates <- lapply(read, function(parts) {
    replace(parts[[1L]]$constant, TRUE, NA)
  })
  rows <- join_comparisons(
    read, cumsum(lengths(templates)) - lengths(templates)
  )
  problem$written <- list(templates = templates, own_rows = length(problem$b))
  add_written_rows(problem, rows)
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

# An affine array, left side less limit, for each limit.
read_comparison <- function(comparison, scope) {
  fail <- function(...) {
    stop_input(
      "The constraint ", code(comparison$text), " cannot be used: ", ..., "."
    )
  }
  parts <- withCallingHandlers(
    read_limits(comparison, scope),
    error = function(e) {
      if (!inherits(e, "lcoptim_error")) fail(conditionMessage(e))
    }
  )
  if (!all(vapply(parts, has_usable_data, NA))) {
    fail("its data have a value that is NA or infinite")
  }
  parts
}

# An infinite limit switches an inequality off.
has_usable_data <- function(part) {
  !anyNA(part$constant) && all(is.finite(part$v)) &&
    (part$sense != 0L || all(is.finite(part$constant)))
}

read_limits <- function(comparison, scope) {
  left <- read_term(comparison$left, scope)
  limits <- lapply(comparison$limits, read_term, scope)
  if (!any(vapply(c(list(left), limits), is_affine, NA))) {
    stop("it has no parameter in it")
  }
  parts <- lapply(limits, function(limit) {
    affine_sum(as_affine(left), as_affine(limit), -1)
  })
  sizes <- vapply(parts, function(part) length(part$constant), 0L)
  Map(function(part, sense) {
    shape <- parts[[which.max(sizes)]]$constant
    part <- recycled(
      part, replace(shape, TRUE, rep_len(part$constant, length(shape)))
    )
    c(part, sense = sense)
  }, parts, comparison$senses)
}

# One table of rows. `entry` numbers the entries of all the comparisons in turn.
join_comparisons <- function(read, offsets) {
  parts <- unlist(unname(read), FALSE)
  sizes <- vapply(parts, function(part) length(part$constant), 0L)
  field <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  terms <- vapply(parts, function(part) length(part$i), 0L)
  list(
    i = field("i") + rep(cumsum(sizes) - sizes, terms), j = field("j"),
    v = field("v"), rhs = -as.double(field("constant")) + 0,
    sense = rep(as.integer(field("sense")), sizes),
    entry = sequence(sizes) + rep(rep(unname(offsets), lengths(read)), sizes)
  )
}

add_written_rows <- function(problem, rows) {
  m <- length(rows$rhs)
  alone <- tabulate(rows$i, m)[rows$i] == 1L
  at <- rows$i[alone]
  limits <- data.frame(
    row = at, entry = rows$entry[at], j = as.integer(rows$j[alone]),
    a = as.double(rows$v[alone]), rhs = rows$rhs[at], sense = rows$sense[at]
  )
  # Limits that leave a parameter no value stay rows, for the solver to report.
  bounds <- limited_bounds(problem, limits)
  empty <- bounds$lower > bounds$upper | bounds$lower == Inf |
    bounds$upper == -Inf
  limits <- limits[!empty[limits$j], ]
  bounds <- limited_bounds(problem, limits)
  problem[c("lower", "upper")] <- bounds[c("lower", "upper")]

  kept <- !seq_len(m) %in% limits$row
  problem$written[c("limits", "owners", "entries")] <-
    list(limits, bounds$owners, rows$entry[kept])
  if (any(kept)) {
    all <- triplets(rows$i, rows$j, rows$v, c(m, length(problem$par)))
    problem[c("A", "b", "sense")] <- list(
      append_rows(problem[["A"]], keep_rows(all, kept)),
      c(problem$b, rows$rhs[kept]), c(problem$sense, rows$sense[kept])
    )
  }
  problem
}

# The tightest bounds, and the `owners`: the limit that sets each one, or NA.
limited_bounds <- function(problem, limits) {
  value <- limits$rhs / limits$a + 0
  side <- limits$sense * sign(limits$a)
  tightest <- function(bound, chosen, sign) {
    chosen <- which(
      chosen & sign * value <= sign * bound[limits$j] & sign * value < Inf
    )
    chosen <- chosen[order(-sign * value[chosen], -chosen)]
    owner <- replace(rep(NA_integer_, length(bound)), limits$j[chosen], chosen)
    list(bound = ifelse(is.na(owner), bound, value[owner]), owner = owner)
  }
  lower <- tightest(problem$lower, side <= 0, -1)
  upper <- tightest(problem$upper, side >= 0, 1)
  list(
    lower = lower$bound, upper = upper$bound,
    owners = list(lower = lower$owner, upper = upper$owner)
  )
}

# The labels of some entries of the written constraints.
written_labels <- function(written, entries) {
  sizes <- lengths(written$templates)
  before <- cumsum(sizes) - sizes
  block <- findInterval(entries - 1L, before)
  labels <- character(length(entries))
  for (k in unique(block)) {
    name <- valid_text(names(sizes)[k])
    if (sizes[k] > 1L && grepl("[<>=(]", name)) {
      name <- paste0("(", name, ")")
    }
    at <- entries[block == k] - before[k]
    labels[block == k] <- entry_names(name, written$templates[[k]], at)
  }
  labels
}
