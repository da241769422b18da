# A result as the user sees it: in the shape of `par`, and by the constraints as
# they were written. The methods work on the flat form, which `problem` keeps.

flat_fields <- c("par", "gradient", "multipliers", "slack", "binding")

flat_fit <- function(fit) {
  flat <- fit$problem[["flat"]]
  if (!is.null(flat)) {
    fit[flat_fields] <- flat
    fit$problem[["flat"]] <- NULL
  }
  fit
}

present <- function(fit, call = NULL) {
  class(fit) <- NULL
  problem <- fit$problem
  fit$call <- call
  if (!is.null(problem$shape) || !is.null(problem$written)) {
    fit <- as_written(fit)
  }
  class(fit) <- "lcoptim"
  fit
}

as_written <- function(fit) {
  problem <- fit$problem
  shape <- problem$shape
  flat <- fit$problem[["flat"]] <- fit[flat_fields]
  kinds <- c("multipliers", "slack", "binding")
  if (!is.null(shape)) {
    at <- intersect(c("par", "gradient", "ray"), names(fit))
    fit[at] <- lapply(fit[at], to_shape, shape)
    for (kind in kinds) {
      fit[[kind]][c("lower", "upper")] <-
        lapply(fit[[kind]][c("lower", "upper")], to_shape, shape)
    }
  }
  if (!is.null(problem$written)) {
    found <- by_entry(flat, problem$written)
    for (kind in kinds) {
      fit[[kind]]$A <- fit[[kind]]$A[seq_len(problem$written$own_rows)]
      fit[[kind]]$constraints <-
        by_comparison(found[[kind]], problem$written$templates)
    }
  }
  fit
}

# The multipliers, slack and binding state of each entry of the comparisons.
by_entry <- function(flat, written) {
  rows <- written$own_rows + seq_along(written$entries)
  limits <- if (length(written$limits$j) > 0L) of_limits(flat, written)
  # An entry of between() has two limits, whose results are combined.
  entry <- c(written$entries, written$limits$entry)
  again <- duplicated.default(entry)
  gather <- function(field, both) {
    values <- c(flat[[field]]$A[rows], limits[[field]], use.names = FALSE)
    all <- values[0L]
    all[entry[!again]] <- values[!again]
    if (any(again)) {
      all[entry[again]] <- both(all[entry[again]], values[again])
    }
    all
  }
  list(
    multipliers = gather("multipliers", `+`), slack = gather("slack", pmin),
    binding = gather("binding", `|`)
  )
}

# The same for the limits that became bounds.
of_limits <- function(flat, written) {
  limits <- written$limits
  owned <- function(side) {
    is_owner <- written$owners[[side]][limits$j] == seq_along(limits$j)
    replace(flat$multipliers[[side]][limits$j], !is_owner %in% TRUE, 0)
  }
  under <- limits$rhs - limits$a * flat$par[limits$j]
  on_bound <- flat$par[limits$j] == limits$rhs / limits$a
  list(
    multipliers = (owned("upper") - owned("lower")) / limits$a,
    slack = replace(ifelse(limits$sense < 0L, -under, under), on_bound, 0),
    binding = on_bound
  )
}

by_comparison <- function(values, templates) {
  before <- 0L
  for (k in seq_along(templates)) {
    at <- before + seq_along(templates[[k]])
    templates[[k]] <- like(templates[[k]], values[at])
    before <- before + length(at)
  }
  templates
}
