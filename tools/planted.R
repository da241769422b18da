# Solves planted problems on both paths, with the installed package: as they
# are, and after an ill-conditioned change of variables.
#
#   Rscript tools/planted.R [count] [first seed]

library(lcoptim)
for (helper in c("helper-planted.R", "helper-solve.R")) {
  source(file.path("tests", "testthat", helper))
}
given <- as.integer(commandArgs(trailingOnly = TRUE))
seeds <- c(given[-1L], 1L)[1L] - 1L + seq_len(c(given, 10000L)[1L])
cores <- if (.Platform$OS.type == "unix") 2L else 1L

passes <- function(kind, least, path) {
  build <- get(paste0(kind, "_problem"))
  outcome <- unlist(parallel::mclapply(seeds, function(seed) {
    planted_outcome(build(seed), control = paths[[path]])
  }, mc.cores = cores))
  tally <- table(outcome)
  cat(kind, "on the", path, "path:", toString(paste(tally, names(tally))), "\n")
  wrong <- !outcome %in% c("solved", "failed")
  if (any(wrong)) cat("  wrong at seeds", seeds[wrong], "\n")
  !any(wrong) && mean(outcome == "solved") >= least
}

passed <- mapply(
  passes, c("planted", "mapped"), c(0.995, 0.97), rep(names(paths), each = 2L)
)
quit(status = as.integer(!all(passed)))
