# Runs the tests on the installed package. A skip or a warning counts as a
# failure, so that nothing goes untested unnoticed. With LCOPTIM_TEST_SEEDED
# set, the long tests in tools/seeded join the others.

Sys.setenv(NOT_CRAN = "true")
filter <- commandArgs(trailingOnly = TRUE)
folder <- file.path("tests", "testthat")
if (nzchar(Sys.getenv("LCOPTIM_TEST_SEEDED"))) {
  stopifnot(file.copy(folder, tempdir(), recursive = TRUE))
  folder <- file.path(tempdir(), "testthat")
  stopifnot(file.copy(Sys.glob(file.path("tools", "seeded", "*")), folder))
}
results <- as.data.frame(testthat::test_dir(
  folder,
  filter = if (length(filter) > 0L) filter,
  reporter = testthat::SummaryReporter$new(max_reports = 50L),
  package = "lcoptim", load_package = "installed", stop_on_failure = FALSE
))
failed <- with(results, failed > 0L | error | skipped | warning > 0L)
cat(sum(!failed), " passed, ", sum(failed), " failed\n", sep = "")
quit(status = as.integer(any(failed)))
