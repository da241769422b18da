# Formulas for the distributions of stats. Parameters outside their range give
# NaN, as R's functions do.

# Each takes the log of a density or tail, and gives what the user asked for.
from_log <- function(value, log) {
  if (log) value else exp(value)
}

from_log_above <- function(above, lower.tail, log.p) {
  if (!lower.tail) {
    return(from_log(above, log.p))
  }
  if (log.p) log(-expm1(above)) else -expm1(above)
}

# The log of the probability above a quantile.
to_log_above <- function(p, lower.tail, log.p) {
  if (!lower.tail) {
    return(if (log.p) p else log(p))
  }
  if (log.p) log(-expm1(p)) else log1p(-p)
}

# Each is x, or NaN outside its range. The function itself is then called.
not_negative <- function(x) {
  if (is_recorded(x)) operate("select", operate("less", x, 0), NaN, x) else x
}

positive <- function(x) {
  if (is_recorded(x)) operate("positive", x) else x
}

chance <- function(x) {
  operate("select", operate("less", 1, x), NaN, not_negative(x))
}

provided <- function(is_positive, x) {
  operate("select", positive(is_positive), x, NaN)
}

# `value` where the test holds, and else -Inf.
where <- function(test, value) {
  if (is_recorded(test) || !all(test == 1, na.rm = TRUE)) {
    return(operate("select", test, value, -Inf))
  }
  value
}

at_least <- function(x, limit) {
  operate("at_most", limit, x)
}

# a log(b), which is zero if a is.
times_log <- function(a, b) {
  operate("times_log", a, b)
}

times_log1p <- function(a, b) {
  operate("times_log1p", a, b)
}

# R gives no probability to a count that is further than this from whole.
count_fuzz <- 1e-7

is_count <- function(x) {
  whole(x) >= 0 & abs(x - round(x)) <= count_fuzz * pmax(1, abs(x))
}

counts_up_to <- function(q) {
  pmax(floor(q + count_fuzz) + 1, 0)
}

central <- function(is_central) {
  if (!is_central) refuse("it uses a noncentral distribution")
}

gamma_tail <- function(x, shape, is_below, log.p) {
  name <- if (is_below) "log_gamma_below" else "log_gamma_above"
  from_log(operate(name, x, shape), log.p)
}

beta_tail <- function(x, a, b, is_below, log.p) {
  name <- if (is_below) "log_beta_below" else "log_beta_above"
  from_log(operate(name, x, a, b), log.p)
}

# The chance of success, and the mean of a negative binomial.
nbinom_chance <- function(size, prob, mu) {
  if (missing(mu)) chance(positive(prob)) else size / (size + not_negative(mu))
}

density_rules <- list(
  dnorm = function(x, mean = 0, sd = 1, log = FALSE) {
    from_log(-0.5 * ((x - mean) / sd)^2 - (log(sd) + log(2 * pi) / 2), log)
  },
  dlnorm = function(x, meanlog = 0, sdlog = 1, log = FALSE) {
    inside <- operate("less", 0, x)
    y <- log(operate("select", inside, x, 1))
    from_log(where(inside, dnorm(y, meanlog, sdlog, TRUE) - y), log)
  },
  dexp = function(x, rate = 1, log = FALSE) {
    from_log(where(at_least(x, 0), log(rate) - rate * x), log)
  },
  dgamma = function(x, shape, rate = 1, scale = 1 / rate, log = FALSE) {
    y <- x / scale
    from_log(where(
      at_least(x, 0),
      times_log(shape - 1, y) - y - (lgamma(positive(shape)) + log(scale))
    ), log)
  },
  dchisq = function(x, df, ncp = 0, log = FALSE) {
    central(missing(ncp))
    dgamma(x, df / 2, scale = 2, log = log)
  },
  dweibull = function(x, shape, scale = 1, log = FALSE) {
    y <- x / scale
    z <- y^shape
    from_log(where(
      at_least(x, 0),
      times_log(shape - 1, y) - provided(1 + z, z) +
        log(positive(shape) / positive(scale))
    ), log)
  },
  dbeta = function(x, shape1, shape2, ncp = 0, log = FALSE) {
    central(missing(ncp))
    from_log(where(
      at_least(x, 0) * at_least(1, x),
      times_log(shape1 - 1, x) + times_log1p(shape2 - 1, -x) -
        lbeta(shape1, shape2)
    ), log)
  },
  dt = function(x, df, ncp, log = FALSE) {
    central(missing(ncp))
    from_log(
      -(df + 1) / 2 * log1p(x^2 / df) - (log(df) / 2 + lbeta(df / 2, 0.5)), log
    )
  },
  df = function(x, df1, df2, ncp, log = FALSE) {
    central(missing(ncp))
    y <- x * df1 / df2
    from_log(where(
      at_least(x, 0),
      times_log(df1 / 2 - 1, y) - (df1 + df2) / 2 * log1p(y) +
        (log(df1 / df2) - lbeta(df1 / 2, df2 / 2))
    ), log)
  },
  dlogis = function(x, location = 0, scale = 1, log = FALSE) {
    z <- (x - location) / scale
    kernel <- -operate("softplus", z) - operate("softplus", -z)
    from_log(kernel - log(scale), log)
  },
  dcauchy = function(x, location = 0, scale = 1, log = FALSE) {
    from_log(-log1p(((x - location) / scale)^2) - log(pi * scale), log)
  },
  dunif = function(x, min = 0, max = 1, log = FALSE) {
    inside <- at_least(x, min) * at_least(max, x)
    from_log(where(inside, -log(positive(max - min))), log)
  },
  dpois = function(x, lambda, log = FALSE) {
    from_log(
      where(is_count(x), times_log(x, lambda) - lambda - lgamma(x + 1)), log
    )
  },
  dbinom = function(x, size, prob, log = FALSE) {
    from_log(where(
      is_count(x) & is_count(size - x),
      lchoose(size, x) + times_log(x, prob) + times_log1p(size - x, -prob)
    ), log)
  },
  dgeom = function(x, prob, log = FALSE) {
    kernel <- log(positive(prob)) + times_log1p(x, -prob)
    from_log(where(is_count(x), kernel), log)
  },
  dnbinom = function(x, size, prob, mu, log = FALSE) {
    kernel <- if (missing(mu)) {
      size * log(positive(prob)) + times_log1p(x, -prob)
    } else {
      times_log(x, mu / (size + mu)) - size * log1p(mu / size)
    }
    from_log(
      where(is_count(x), kernel - lbeta(size, x + 1) - log(size + x)), log
    )
  },
  dmultinom = function(x, size = NULL, prob, log = FALSE) {
    kernel <- times_log(whole(x), not_negative(prob) / sum(prob))
    from_log(lgamma(sum(x) + 1) + sum(kernel - lgamma(x + 1)), log)
  }
)

probability_rules <- list(
  pnorm = function(q, mean = 0, sd = 1, lower.tail = TRUE, log.p = FALSE) {
    z <- (q - mean) / positive(sd)
    name <- if (log.p) "log_normal_below" else "normal_below"
    operate(name, if (lower.tail) z else -z)
  },
  plnorm = function(q, meanlog = 0, sdlog = 1, lower.tail = TRUE,
                    log.p = FALSE) {
    pnorm(where(at_least(q, 0), log(q)), meanlog, sdlog, lower.tail, log.p)
  },
  plogis = function(q, location = 0, scale = 1, lower.tail = TRUE,
                    log.p = FALSE) {
    z <- if (missing(location)) q else q - location
    z <- if (missing(scale)) z else z / positive(scale)
    z <- if (lower.tail) z else -z
    if (log.p) -operate("softplus", -z) else operate("logistic", z)
  },
  pcauchy = function(q, location = 0, scale = 1, lower.tail = TRUE,
                     log.p = FALSE) {
    z <- (q - location) / positive(scale)
    p <- atan2(1, if (lower.tail) -z else z) / pi
    if (log.p) log(p) else p
  },
  punif = function(q, min = 0, max = 1, lower.tail = TRUE, log.p = FALSE) {
    p <- (if (lower.tail) q - min else max - q) / positive(max - min)
    p <- pmin(pmax(p, 0), 1)
    if (log.p) log(p) else p
  },
  pexp = function(q, rate = 1, lower.tail = TRUE, log.p = FALSE) {
    from_log_above(-positive(rate) * pmax(q, 0), lower.tail, log.p)
  },
  pweibull = function(q, shape, scale = 1, lower.tail = TRUE, log.p = FALSE) {
    above <- -(pmax(q, 0) / positive(scale))^positive(shape)
    from_log_above(above, lower.tail, log.p)
  },
  pgamma = function(q, shape, rate = 1, scale = 1 / rate, lower.tail = TRUE,
                    log.p = FALSE) {
    gamma_tail(q / positive(scale), shape, lower.tail, log.p)
  },
  pchisq = function(q, df, ncp = 0, lower.tail = TRUE, log.p = FALSE) {
    central(missing(ncp))
    gamma_tail(q / 2, df / 2, lower.tail, log.p)
  },
  pbeta = function(q, shape1, shape2, ncp = 0, lower.tail = TRUE,
                   log.p = FALSE) {
    central(missing(ncp))
    beta_tail(q, shape1, shape2, lower.tail, log.p)
  },
  # (1 + t / sqrt(df + t^2)) / 2 is a symmetric beta variable.
  pt = function(q, df, ncp, lower.tail = TRUE, log.p = FALSE) {
    central(missing(ncp))
    y <- plogis(2 * asinh((if (lower.tail) q else -q) / sqrt(positive(df))))
    beta_tail(y, df / 2, df / 2, TRUE, log.p)
  },
  pf = function(q, df1, df2, ncp, lower.tail = TRUE, log.p = FALSE) {
    central(missing(ncp))
    y <- positive(df1) * q
    beta_tail(y / (y + positive(df2)), df1 / 2, df2 / 2, lower.tail, log.p)
  },
  ppois = function(q, lambda, lower.tail = TRUE, log.p = FALSE) {
    gamma_tail(not_negative(lambda), counts_up_to(q), !lower.tail, log.p)
  },
  pbinom = function(q, size, prob, lower.tail = TRUE, log.p = FALSE) {
    k <- pmin(counts_up_to(q), whole(size) + 1)
    beta_tail(chance(prob), k, size + 1 - k, !lower.tail, log.p)
  },
  pgeom = function(q, prob, lower.tail = TRUE, log.p = FALSE) {
    above <- times_log1p(counts_up_to(q), -positive(prob))
    from_log_above(above, lower.tail, log.p)
  },
  pnbinom = function(q, size, prob, mu, lower.tail = TRUE, log.p = FALSE) {
    p <- nbinom_chance(size, prob, mu)
    beta_tail(p, positive(size), counts_up_to(q), lower.tail, log.p)
  }
)

quantile_rules <- list(
  qnorm = function(p, mean = 0, sd = 1, lower.tail = TRUE, log.p = FALSE) {
    z <- operate(if (log.p) "normal_quantile_of_log" else "normal_quantile", p)
    mean + positive(sd) * if (lower.tail) z else -z
  },
  qlnorm = function(p, meanlog = 0, sdlog = 1, lower.tail = TRUE,
                    log.p = FALSE) {
    exp(qnorm(p, meanlog, sdlog, lower.tail, log.p))
  },
  qlogis = function(p, location = 0, scale = 1, lower.tail = TRUE,
                    log.p = FALSE) {
    below <- to_log_above(p, !lower.tail, log.p)
    z <- below - to_log_above(p, lower.tail, log.p)
    location + positive(scale) * z
  },
  qcauchy = function(p, location = 0, scale = 1, lower.tail = TRUE,
                     log.p = FALSE) {
    p <- if (log.p) exp(p) else p
    z <- 1 / tan(pi * provided(1 - p, positive(p)))
    location + positive(scale) * if (lower.tail) -z else z
  },
  qunif = function(p, min = 0, max = 1, lower.tail = TRUE, log.p = FALSE) {
    below <- not_negative(-expm1(to_log_above(p, lower.tail, log.p)))
    min + positive(max - min) * below
  },
  qexp = function(p, rate = 1, lower.tail = TRUE, log.p = FALSE) {
    not_negative(-to_log_above(p, lower.tail, log.p)) / positive(rate)
  },
  qweibull = function(p, shape, scale = 1, lower.tail = TRUE, log.p = FALSE) {
    positive(scale) * qexp(p, 1, lower.tail, log.p)^(1 / positive(shape))
  },
  qgamma = function(p, shape, rate = 1, scale = 1 / rate, lower.tail = TRUE,
                    log.p = FALSE) {
    name <- if (lower.tail) "gamma_quantile_below" else "gamma_quantile_above"
    positive(scale) * operate(name, if (log.p) p else log(p), shape)
  },
  qchisq = function(p, df, ncp = 0, lower.tail = TRUE, log.p = FALSE) {
    central(missing(ncp))
    qgamma(p, df / 2, scale = 2, lower.tail = lower.tail, log.p = log.p)
  },
  qbeta = function(p, shape1, shape2, ncp = 0, lower.tail = TRUE,
                   log.p = FALSE) {
    central(missing(ncp))
    name <- if (lower.tail) "beta_quantile_below" else "beta_quantile_above"
    operate(name, if (log.p) p else log(p), shape1, shape2)
  },
  qt = function(p, df, ncp, lower.tail = TRUE, log.p = FALSE) {
    central(missing(ncp))
    side <- function(tail) {
      qbeta(p, df / 2, df / 2, lower.tail = tail, log.p = log.p)
    }
    y <- side(lower.tail)
    rest <- side(!lower.tail)
    sqrt(positive(df)) * (y - rest) / (2 * sqrt(y * rest))
  }
)

distribution_rules <- c(density_rules, probability_rules, quantile_rules)
