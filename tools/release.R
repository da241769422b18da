# For tools/release. The arguments are the source, and the library that must
# hold the package.

folders <- commandArgs(trailingOnly = TRUE)
in_source <- function(...) normalizePath(file.path(folders[1L], ...))
stopifnot(dirname(find.package("lcoptim")) == normalizePath(folders[2L]))
grDevices::pdf(NULL)

readme <- readLines(in_source("README.md"))
last_fence <- cummax(seq_along(readme) * startsWith(readme, "```"))
is_code <- c("", readme)[last_fence + 1L] == "```r" & readme != "```r"
stopifnot(any(is_code))
shown <- utils::capture.output(withCallingHandlers(
  source(exprs = str2expression(readme[is_code]), print.eval = TRUE),
  warning = function(w) stop(w)
))

pages <- list.files(in_source("vignettes"), "Rmd$", full.names = TRUE)
for (page in pages) {
  rmarkdown::render(page, envir = new.env(), quiet = TRUE)
}

testthat::test_dir(in_source("tests", "testthat"),
  filter = "^stored$", reporter = "check", package = "lcoptim",
  load_package = "installed"
)
cat(
  "lcoptim", format(utils::packageVersion("lcoptim")), "from the",
  basename(folders[2L]), "on R", format(getRversion()), "ran the README and",
  length(pages), "vignettes\n"
)
