# Tables and a plot from the benchmark's results, for run.R and the vignette.

geometric_mean <- function(x) {
  exp(mean(log(x)))
}

# The peers' rows, each beside lcoptim's figures on the same problem.
paired <- function(results, own = "lcoptim") {
  peers <- results[!startsWith(results$solver, "lcoptim"), ]
  merge(peers, results[results$solver == own, ],
    by = c("set", "problem", "n"), suffixes = c("", "_own")
  )
}

# One row for each peer and each way of calling lcoptim, on one set. Ratios are
# taken where both solve.
peer_table <- function(results, set) {
  results <- results[results$set == set, ]
  ways <- c("lcoptim, fn alone", "lcoptim + Hessian")
  do.call(rbind, lapply(ways, function(own) {
    pairs <- paired(results, own)
    do.call(rbind, lapply(split(pairs, pairs$solver), function(all) {
      both <- all[all$solved & all$solved_own, ]
      speedup <- if (nrow(both) > 0L) both$seconds / both$seconds_own else NA
      data.frame(
        solver = own, peer = all$solver[1L], problems = nrow(all),
        solved = sum(all$solved_own),
        "false verdicts" = sum(all$claimed_own & !all$solved_own),
        "peer solved" = sum(all$solved),
        "times faster" = signif(geometric_mean(speedup), 2L),
        "at worst" = signif(min(speedup), 2L),
        check.names = FALSE
      )
    }))
  }))
}

# Geometric means over the seeds of each family and size.
applied_table <- function(results) {
  applied <- results[results$set == "applied", ]
  groups <- split(applied, sub(" \\d+$", "", applied$problem))
  do.call(rbind, lapply(unname(groups), function(runs) {
    mean_of <- function(solver, column) {
      signif(geometric_mean(runs[runs$solver == solver, column]), 2L)
    }
    data.frame(
      family = sub(" .*", "", runs$problem[1L]), n = runs$n[1L],
      gradients = mean_of("lcoptim, fn alone", "gradients"),
      seconds = mean_of("lcoptim, fn alone", "seconds"),
      "with Hessian" = mean_of("lcoptim + Hessian", "seconds"),
      "Ipopt with Hessian" = mean_of("Ipopt + Hessian", "seconds"),
      check.names = FALSE
    )
  }))
}

thesis_table <- function(results) {
  pairs <- paired(results[results$set == "thesis", ])
  do.call(rbind, lapply(split(pairs, pairs$solver), function(all) {
    both <- all[all$solved & all$solved_own, ]
    speedup <- both$seconds / both$seconds_own
    data.frame(
      peer = all$solver[1L], "peer solved" = sum(all$solved),
      "lcoptim solved" = sum(all$solved_own),
      "times faster" = signif(geometric_mean(speedup), 2L),
      "at worst" = signif(min(speedup), 2L),
      "on all 30" = signif(geometric_mean(all$seconds / all$seconds_own), 2L),
      "calls / peer's" = signif(
        geometric_mean(both$calls_own / both$calls), 2L
      ),
      check.names = FALSE
    )
  }))
}

nonlinear_table <- function(results) {
  runs <- results[results$set == "nonlinear", ]
  pairs <- paired(runs)
  both <- pairs[pairs$solved & pairs$solved_own, ]
  ratio <- function(x) signif(geometric_mean(x), 2L)
  count <- function(x) tapply(x, runs$solver, sum)
  is_own <- names(count(runs$solved)) == "lcoptim"
  data.frame(
    solver = names(count(runs$solved)), solved = count(runs$solved),
    "false verdicts" = count(runs$claimed & !runs$solved),
    "calls / SLSQP's" = ifelse(is_own, ratio(both$calls_own / both$calls), NA),
    "times faster" = ifelse(is_own, ratio(both$seconds / both$seconds_own), NA),
    check.names = FALSE, row.names = NULL
  )
}

# lcoptim's speed against Ipopt's, by family. NA where either fails.
curved_table <- function(runs) {
  ratio <- function(size, solver) {
    own <- runs[runs$n == size & runs$solver == solver, ]
    peer <- runs[runs$n == size & runs$solver == "Ipopt", ]
    speedup <- ifelse(own$solved & peer$solved, peer$seconds / own$seconds, NA)
    signif(c(speedup, geometric_mean(speedup[!is.na(speedup)])), 2L)
  }
  data.frame(
    family = c(unique(runs$family), "geometric mean"),
    "200" = ratio(200, "lcoptim"), "2,000" = ratio(2000, "lcoptim"),
    "20,000" = ratio(20000, "lcoptim"),
    "200, differences" = ratio(200, "lcoptim, differences"),
    check.names = FALSE
  )
}

family_table <- function(results, set) {
  pairs <- paired(results[results$set == set, ])
  pairs <- pairs[order(pairs$problem, pairs$solver, pairs$n), ]
  data.frame(
    family = pairs$problem, n = pairs$n, solved = pairs$solved_own,
    seconds = pairs$seconds_own,
    "in fn, gr" = share_in_functions(pairs, "_own"),
    peer = pairs$solver, "peer solved" = pairs$solved,
    "peer seconds" = pairs$seconds,
    "times faster" = signif(pairs$seconds / pairs$seconds_own, 2L),
    check.names = FALSE
  )
}

share_in_functions <- function(rows, suffix = "") {
  column <- function(name) rows[[paste0(name, suffix)]]
  share <- column("in_functions") / column("seconds")
  paste0(round(100 * pmin(share, 1)), "%")
}

huge_table <- function(results) {
  huge <- results[results$set == "huge", ]
  smaller <- results[results$set == "sparse" & results$solver == "lcoptim", ]
  before <- smaller$seconds[match(huge$problem, smaller$problem)]
  data.frame(
    family = huge$problem, n = huge$n, solved = huge$solved,
    "KKT error" = format(huge$error), seconds = huge$seconds,
    "in fn, gr" = share_in_functions(huge), "peak MB" = huge$megabytes,
    "time / time at 10,000" = signif(huge$seconds / before, 2L),
    check.names = FALSE
  )
}

# From the rows that recorded.R writes.
written_table <- function(written) {
  written$size <- ifelse(written$n < 100, "small", "large")
  is_own <- written$solver == "lcoptim"
  pairs <- merge(written[!is_own, ], written[is_own, ],
    by = c("model", "size", "traceable"), suffixes = c("", "_own")
  )
  pairs <- pairs[pairs$traceable | pairs$solver != "differences", ]
  groups <- split(pairs, pairs[c("solver", "size")], drop = TRUE)
  do.call(rbind, lapply(unname(groups), function(all) {
    counts <- all$solver == "differences" | (all$solved & all$solved_own)
    speedup <- if (any(counts)) (all$seconds / all$seconds_own)[counts] else NA
    data.frame(
      models = all$size[1L], against = all$solver[1L], problems = nrow(all),
      "lcoptim solved" = sum(all$solved_own), "other solved" = sum(all$solved),
      "times faster" = signif(geometric_mean(speedup), 2L),
      "at worst" = signif(min(speedup), 2L), check.names = FALSE
    )
  }))
}

benchmark_tables <- function(results) {
  has_peers <- function(set) {
    any(results$set == set & !startsWith(results$solver, "lcoptim"))
  }
  Filter(Negate(is.null), list(
    applied = if (any(results$set == "applied")) applied_table(results),
    applied_peers = if (has_peers("applied")) peer_table(results, "applied"),
    programmes = if (has_peers("programmes")) peer_table(results, "programmes"),
    thesis = if (has_peers("thesis")) thesis_table(results),
    sparse = if (has_peers("sparse")) family_table(results, "sparse"),
    huge = if (any(results$set == "huge")) huge_table(results),
    nonlinear = if (has_peers("nonlinear")) nonlinear_table(results)
  ))
}

# Dolan and More's performance profile: the share of the problems that each
# solver solves within a multiple of the time of the fastest.
plot_profile <- function(results) {
  seconds <- tapply(
    ifelse(results$solved, results$seconds, Inf),
    list(paste(results$problem, results$n), results$solver), min
  )
  ratio <- seconds / apply(seconds, 1L, min)
  ratio <- ratio[, order(colMeans(pmin(log(ratio), 20))), drop = FALSE]
  longest <- 2 * max(ratio[is.finite(ratio)])
  colours <- grDevices::palette.colors(ncol(ratio) + 1L)[-5L]
  plot(c(1, longest), 0:1,
    type = "n", log = "x", las = 1, xlab = "time / time of the fastest",
    ylab = "share of problems solved"
  )
  for (k in seq_len(ncol(ratio))) {
    at <- c(1, sort(ratio[is.finite(ratio[, k]), k]), longest)
    graphics::lines(at, stats::ecdf(ratio[, k])(at),
      type = "s", col = colours[k], lty = k, lwd = 2
    )
  }
  graphics::legend("bottomright", colnames(ratio),
    col = colours, lty = seq_len(ncol(ratio)), lwd = 2, bty = "n",
    ncol = 2L, cex = 0.8
  )
}

describe_machine <- function() {
  processor <- if (file.exists("/proc/cpuinfo")) {
    sub(
      ".*: ", "", grep("model name", readLines("/proc/cpuinfo"), value = TRUE)
    )
  }
  packages <- intersect(
    c("lcoptim", "Matrix", peer_packages), .packages(all.available = TRUE)
  )
  versions <- vapply(packages, function(p) format(utils::packageVersion(p)), "")
  c(
    paste0(processor[1L], ", ", parallel::detectCores(), " cores"),
    paste0("R ", getRversion(), " on ", utils::osVersion),
    paste("BLAS:", basename(extSoftVersion()[["BLAS"]])),
    paste(packages, versions, collapse = ", "),
    if (is.loaded("run_ipopt")) {
      paste("Ipopt", system2("pkg-config", "--modversion ipopt", TRUE))
    }
  )
}
