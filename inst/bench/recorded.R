# The benchmark of functions that bring no gradient. With a folder, it records
# its table there.
#
#   Rscript inst/bench/recorded.R [folder]

library(lcoptim)
script <- grep("^--file=", commandArgs(), value = TRUE)
for (file in c("measure.R", "written.R")) {
  source(file.path(dirname(sub("^--file=", "", script)), file))
}

# Seconds after which a run is stopped.
time_limit <- 20

# Beyond this, one iteration of SLSQP overruns that limit.
most_for_slsqp <- 1000

# The constraints of a model as a vector that must not be positive.
excesses <- function(args, x) {
  data <- c(list(par = x), as.list(x)[nzchar(names(x))])
  written <- lapply(args$constraints$comparisons, function(comparison) {
    side <- function(expr) eval(expr, data, args$constraints$data)
    comparison$senses * (side(comparison$left) - side(comparison$limits[[1L]]))
  })
  c(if (!is.null(args[["A"]])) rbind(args$A) %*% x - args$b, unlist(written))
}

# A model as a peer takes it.
for_peers <- function(args) {
  n <- length(args$par)
  own <- c("par", "fn", "A", "b", "Aeq", "beq", "lower", "upper", "constraints")
  extra <- args[!names(args) %in% own]
  named <- function(x) stats::setNames(x, names(args$par))
  fn <- function(x, ...) args$fn(named(x), ...)
  list(
    par = args$par, fn = fn, extra = extra,
    lower = rep_len(c(args$lower, if (is.null(args$lower)) -Inf), n),
    upper = rep_len(c(args$upper, if (is.null(args$upper)) Inf), n),
    room = if (length(excesses(args, args$par)) > 0L) {
      function(x) -excesses(args, named(x))
    },
    miss = if (!is.null(args$Aeq)) {
      function(x) as.vector(rbind(args$Aeq) %*% x) - args$beq
    }
  )
}

# Each gives its point, or NULL if it cannot take the model. The peers have
# their defaults, but for the limits on iterations.
ways <- list(
  lcoptim = function(args, p) {
    do.call(lcoptim, c(args, list(control = list(max_time = time_limit))))$par
  },
  differences = function(args, p) {
    control <- list(derivatives = "differences", max_time = time_limit)
    do.call(lcoptim, c(args, list(control = control)))$par
  },
  SLSQP = function(args, p) {
    if (length(p$par) > most_for_slsqp) {
      return(NULL)
    }
    suppressMessages(do.call(nloptr::slsqp, c(list(p$par, p$fn,
      lower = p$lower, upper = p$upper, hin = p$room, heq = p$miss,
      control = list(maxeval = 1e4, maxtime = time_limit)
    ), p$extra)))$par
  },
  nlminb = function(args, p) {
    if (is.null(p$room) && is.null(p$miss)) {
      do.call(stats::nlminb, c(list(p$par, p$fn,
        lower = p$lower, upper = p$upper,
        control = list(iter.max = 1e3, eval.max = 1e4)
      ), p$extra))$par
    }
  }
)

# The best of three rounds, or one run if that takes over a second.
timed <- function(f) {
  started <- cpu_seconds()
  value <- tryCatch(quietly(f()), error = function(e) NA)
  seconds <- cpu_seconds() - started
  if (seconds < 1 && !is.null(value) && !anyNA(value)) {
    seconds <- min(replicate(3L, quietly(time_per_call(f))))
  }
  list(value = value, seconds = signif(seconds, 3L))
}

bench_written <- function(name) {
  message(name)
  model <- written_models()[[name]](1L)
  p <- for_peers(model$args)
  least <- written_minima[[name]]
  do.call(rbind, lapply(names(ways), function(way) {
    run <- timed(function() ways[[way]](model$args, p))
    x <- run$value
    if (is.null(x)) {
      return(NULL)
    }
    is_feasible <- !anyNA(x) && all(
      if (!is.null(p$room)) p$room(x) > -1e-5,
      if (!is.null(p$miss)) abs(p$miss(x)) < 1e-5
    )
    value <- if (is_feasible) do.call(p$fn, c(list(x), p$extra)) else Inf
    data.frame(
      model = name, n = length(p$par), traceable = model$traceable,
      solver = way, seconds = run$seconds,
      solved = isTRUE(value - least <= 1e-6 * max(abs(least), 1e-3))
    )
  }))
}

table <- do.call(rbind, lapply(names(written_models()), bench_written))
print(table, row.names = FALSE)
for (folder in commandArgs(trailingOnly = TRUE)) {
  utils::write.csv(table, file.path(folder, "written.csv"), row.names = FALSE)
}
