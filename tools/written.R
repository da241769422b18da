# Solves the thirty models of inst/bench/written.R from three seeds, with the
# installed package. Each must be recorded if it can be, be verified without a
# warning, and do as well as differences. At the first seed it must also reach
# the known minimum. Needs deSolve and survival.
#
#   Rscript tools/written.R

library(lcoptim)
source(file.path("inst", "bench", "written.R"))

has_local_minima <- "trimmed_squares"

check_model <- function(name, seed) {
  model <- written_models()[[name]](seed)
  solve <- function(...) do.call(lcoptim, c(model$args, list(...)))
  warned <- FALSE
  fit <- withCallingHandlers(solve(), warning = function(w) {
    warned <<- TRUE
    invokeRestart("muffleWarning")
  })
  control <- list(derivatives = "differences", max_calls = 1e4)
  least <- min(
    suppressWarnings(solve(control = control))$value,
    if (seed == 1L && name != has_local_minima) written_minima[[name]]
  )
  data.frame(
    name, seed, fit[c("status", "derivatives")], warned,
    excess = (fit$value - least) / max(abs(least), 1e-3),
    traceable = model$traceable
  )
}

cases <- expand.grid(name = names(written_models()), seed = 1:3)
runs <- do.call(rbind, Map(check_model, as.character(cases$name), cases$seed))
is_right <- with(runs, {
  excess < 1e-6 & (derivatives == "exact") == traceable &
    status == "optimal" & !warned
})
if (!all(is_right)) print(runs[!is_right, ], row.names = FALSE)
cat(
  sum(is_right), "of", nrow(runs), "right,", sum(runs$derivatives == "exact"),
  "recorded,", sum(runs$status == "optimal"), "verified\n"
)
quit(status = as.integer(!all(is_right)))
