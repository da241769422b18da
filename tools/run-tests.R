# Runs the tests on the installed package. A skip or a warning counts as a
# failure, so that nothing goes untested unnoticed.

Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  file.path("tests", "testthat"),
  filter = if (length(filter) > 0L) filter,
  reporter = testthat::SummaryReporter$new(max_reports = 50L),
  package = "lcoptim", load_package = "installed", stop_on_failure = FALSE
))
failed <- with(results, failed > 0L | error | skipped | warning > 0L)
cat(sum(!failed), " passed, ", sum(failed), " failed\n", sep = "")
quit(status = as.integer(any(failed)))
