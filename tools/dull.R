# Solves small problems in round numbers from every ordinary start, with the
# installed package. Each problem makes 44 runs, and all must be solved. As many
# with nonlinear constraints make 14, of which 99% must be, and none wrongly.
#
#   Rscript tools/dull.R [count] [first seed]

source(file.path("tools", "seeds.R"))
runs <- do.call(rbind, over_seeds(given_seeds(500L), dull_outcomes))
cat(nrow(runs), "runs:", show_tally(runs$outcome), "\n")
unsolved <- runs[runs$outcome != "solved", ]
if (nrow(unsolved) > 0L) print(utils::head(unsolved, 50L), row.names = FALSE)

curved <- do.call(rbind, over_seeds(given_seeds(500L), dull_curved_outcomes))
cat(nrow(curved), "curved runs:", show_tally(curved$outcome), "\n")
is_false <- startsWith(curved$outcome, "false")
if (any(is_false)) print(curved[is_false, ], row.names = FALSE)
quit(status = as.integer(
  nrow(unsolved) > 0L || any(is_false) ||
    mean(curved$outcome == "solved") < 0.99
))
