# Solves planted problems on both paths, with the installed package: as they
# are, and after an ill-conditioned change of variables. Then, by default, after
# a nonlinear one. A run that needs more than `most_calls` there counts as
# failed.
#
#   Rscript tools/planted.R [count] [first seed]

source(file.path("tools", "seeds.R"))
seeds <- given_seeds(10000L)

most_calls <- 2e4
controls <- c(paths, list(default = list(max_calls = most_calls)))

passes <- function(kind, least, path) {
  build <- get(paste0(kind, "_problem"))
  outcome <- unlist(over_seeds(seeds, function(seed) {
    planted_outcome(build(seed), control = controls[[path]])
  }))
  cat(kind, "on the", path, "path:", show_tally(outcome), "\n")
  wrong <- !outcome %in% c("solved", "failed")
  if (any(wrong)) cat("  wrong at seeds", seeds[wrong], "\n")
  !any(wrong) && mean(outcome == "solved") >= least
}

passed <- c(
  mapply(
    passes, c("planted", "mapped"), c(0.995, 0.97), rep(names(paths), each = 2L)
  ),
  passes("warped", 0.98, "default")
)
quit(status = as.integer(!all(passed)))
