# Shared by the seeded runs, whose arguments are [count] [first seed].

library(lcoptim)
for (helper in c("planted", "solve", "warped", "dull", "dull-curved")) {
  source(file.path("tests", "testthat", paste0("helper-", helper, ".R")))
}

source(file.path("tests", "testthat", "setup.R"))

given_seeds <- function(count) {
  given <- as.integer(commandArgs(trailingOnly = TRUE))
  c(given[-1L], 1L)[1L] - 1L + seq_len(c(given, count)[1L])
}

# An error in a worker would otherwise be returned as if it were an outcome.
over_seeds <- function(seeds, f) {
  cores <- if (.Platform$OS.type == "unix") 2L else 1L
  results <- parallel::mclapply(seeds, f, mc.cores = cores)
  failed <- Filter(function(r) is.null(r) || inherits(r, "try-error"), results)
  if (length(failed) > 0L) stop("A run failed: ", failed[[1L]], call. = FALSE)
  results
}

show_tally <- function(outcome) {
  tally <- table(outcome)
  toString(paste(tally, names(tally)))
}
