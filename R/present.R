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

present <- function(fit) {
  problem <- fit$problem
  if (is.null(problem$shape) && is.null(problem$written)) {
    return(fit)
  }
  flat <- fit$problem[["flat"]] <- unclass(fit)[flat_fields]
  for (field in intersect(c("par", "gradient", "ray"), names(fit))) {
    fit[[field]] <- to_shape(fit[[field]], problem$shape)
  }
  written <- if (!is.null(problem$written)) by_comparison(flat, problem$written)
  for (field in c("multipliers", "slack", "binding")) {
    parts <- flat[[field]]
    parts[c("lower", "upper")] <-
      lapply(parts[c("lower", "upper")], to_shape, problem$shape)
    if (!is.null(written)) {
      parts$A <- parts$A[seq_len(problem$written$own_rows)]
      parts$constraints <- written[[field]]
    }
    fit[[field]] <- parts
  }
  fit
}

# The multipliers, slack and binding state of each comparison, in its own shape.
by_comparison <- function(flat, written) {
  limits <- written$limits
  rows <- written$own_rows + seq_along(written$entries)
  at <- seq_len(nrow(limits))
  owned <- function(values, side) {
    ifelse(
      (written$owners[[side]][limits$j] == at) %in% TRUE,
      values[[side]][limits$j], 0
    )
  }
  under <- limits$rhs - limits$a * flat$par[limits$j]
  slack <- ifelse(limits$sense < 0L, -under, under)
  on_bound <- flat$par[limits$j] == limits$rhs / limits$a
  u <- owned(flat$multipliers, "upper") - owned(flat$multipliers, "lower")

  # An entry of between() has two limits, whose results are combined.
  entry <- c(written$entries, limits$entry)
  again <- duplicated(entry)
  sizes <- lengths(written$templates)
  block <- factor(rep(seq_along(sizes), sizes), seq_along(sizes))
  gather <- function(values, both) {
    all <- replace(
      unname(values[seq_len(sum(sizes))]), entry[!again], values[!again]
    )
    all[entry[again]] <- both(all[entry[again]], values[again])
    Map(like, written$templates, split(all, block))
  }
  list(
    multipliers = gather(c(flat$multipliers$A[rows], u / limits$a), `+`),
    slack = gather(c(flat$slack$A[rows], replace(slack, on_bound, 0)), pmin),
    binding = gather(c(flat$binding$A[rows], on_bound), `|`)
  )
}
