# tools/test-differences runs the same tests with no function recorded.
if (nzchar(Sys.getenv("LCOPTIM_TEST_DIFFERENCES"))) {
  utils::assignInNamespace("new_recording", function(...) NULL, "lcoptim")
}
