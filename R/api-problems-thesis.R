# The 30 problems of Bouzaher (1983), Appendix A, with misprints corrected.
# `reported` is what Tables 6-2 to 6-14 of the thesis print, right or wrong.

thesis_problems <- list()

# The illegible function count follows from the average in Table 6-15.
thesis_problems$p01 <- function() {
  test_problem(
    "Convex quadratic in a polygon", "Bazaraa & Shetty (1979), p. 366",
    par = c(0, 0),
    objective = quadratic(stack_rows(c(4, -2), c(-2, 4)), c(-4, -6)),
    le = stack_rows(c(1, 1, 2), c(1, 5, 5)),
    lower = 0,
    value = -222 / 31,
    reported = c(-7.1601, 3, 3, 4, 3, 0.25)
  )
}

thesis_problems$p02 <- function() {
  test_problem(
    "Rosenbrock with one bound", "Hock & Schittkowski 1",
    par = c(-2, 1),
    objective = list(
      fn = function(x) 100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2,
      gr = function(x) {
        200 * (x[2] - x[1]^2) * c(-2 * x[1], 1) + c(2 * (x[1] - 1), 0)
      }
    ),
    lower = c(-Inf, -1.5),
    value = 0,
    reported = c(0.0003, 10, 5, 25, 10, 0.25)
  )
}

thesis_problems$p03 <- function() {
  test_problem(
    "Cubic with a corner solution", "Hock & Schittkowski 4",
    par = c(1.125, 0.125),
    objective = list(
      fn = function(x) (x[1] + 1)^3 / 3 + x[2],
      gr = function(x) c((x[1] + 1)^2, 1)
    ),
    lower = c(1, 0),
    value = 8 / 3,
    reported = c(2.6666, 2, 2, 3, 2, 0.25)
  )
}

# Periodic: infinitely many minimisers, all with the same value.
thesis_problems$p04 <- function() {
  test_problem(
    "Trigonometric on a line", "Hock & Schittkowski 9",
    par = c(0, 0),
    objective = local({
      w <- pi / c(12, 16)
      list(
        fn = function(x) sin(w[1] * x[1]) * cos(w[2] * x[2]),
        gr = function(x) w * c(prod(cos(w * x)), -prod(sin(w * x)))
      )
    }),
    eq = stack_rows(c(4, -3, 0)),
    value = -0.5,
    reported = c(-0.4998, 4, 4, 6, 4, 0.25)
  )
}

thesis_problems$p05 <- function() {
  test_problem(
    "Badly scaled quadratic", "Hock & Schittkowski 21",
    par = c(-1, -1),
    objective = quadratic(diag(c(0.02, 2)), c(0, 0), -100),
    le = stack_rows(c(-10, 1, -10)),
    lower = c(2, -50), upper = 50,
    value = -99.96,
    reported = c(-99.959, 5, 5, 6, 5, 0.25)
  )
}

# The start lies on a plateau (f = 32.835, gradient about 2e-8), where many
# methods stop at once. It is not a local minimum.
thesis_problems$p06 <- function() {
  test_problem(
    "Gulf research curve fit", "Hock & Schittkowski 25; Himmelblau 21",
    par = c(100, 12.5, 3),
    objective = local({
      level <- seq_len(99) / 100
      u <- 25 + (-50 * log(level))^(2 / 3)
      list(
        fn = function(x) sum((exp(-(u - x[2])^x[3] / x[1]) - level)^2),
        gr = function(x) {
          gap <- u - x[2]
          z <- gap^x[3] / x[1]
          w <- 2 * (exp(-z) - level) * exp(-z) * z
          c(sum(w) / x[1], x[3] * sum(w / gap), -sum(w * log(gap)))
        }
      )
    }),
    lower = c(0.1, 0, 0), upper = c(100, 25.6, 5),
    value = 0,
    reported = c(0.00001, 5, 4, 8, 5, 0.25)
  )
}

thesis_problems$p07 <- function() {
  test_problem(
    "Least squares on a plane", "Hock & Schittkowski 28",
    par = c(-4, 1, 1),
    objective = least_squares(stack_rows(c(1, 1, 0), c(0, 1, 1)), c(0, 0)),
    eq = stack_rows(c(1, 2, 3, 1)),
    value = 0,
    reported = c(0.0002, 5, 5, 6, 5, 0.25)
  )
}

thesis_problems$p08 <- function() {
  test_problem(
    "Beale's quadratic", "Hock & Schittkowski 35",
    par = rep(0.5, 3),
    objective = quadratic(
      stack_rows(c(4, 2, 2), c(2, 4, 0), c(2, 0, 2)), c(-8, -6, -4), 9
    ),
    le = stack_rows(c(1, 1, 2, 3)),
    lower = 0,
    value = 1 / 9,
    reported = c(0.1115, 4, 3, 5, 4, 0.25)
  )
}

thesis_problems$p09 <- function() {
  test_problem(
    "Post office parcel, tight bounds", "Hock & Schittkowski 36; May (1979)",
    par = rep(10, 3),
    objective = volume(3),
    le = stack_rows(c(1, 2, 2, 72)),
    lower = 0, upper = c(20, 11, 42),
    value = -3300,
    reported = c(-3300, 2, 1, 3, 2, 0.25)
  )
}

thesis_problems$p10 <- function() {
  test_problem(
    "Post office parcel", "Hock & Schittkowski 37",
    par = rep(10, 3),
    objective = volume(3),
    le = stack_rows(c(1, 2, 2, 72), c(-1, -2, -2, 0)),
    lower = 0, upper = 42,
    value = -3456,
    reported = c(-3455.9999, 3, 2, 5, 3, 0.25)
  )
}

thesis_problems$p11 <- function() {
  test_problem(
    "Three-stage rocket", "Hock & Schittkowski 62",
    par = c(0.7, 0.2, 0.1),
    objective = local({
      weight <- -32.174 * c(255, 280, 290)
      top <- stack_rows(c(1, 1, 1), c(0, 1, 1), c(0, 0, 1))
      bottom <- stack_rows(c(0.09, 1, 1), c(0, 0.07, 1), c(0, 0, 0.13))
      list(
        fn = function(x) {
          sum(weight * log((top %*% x + 0.03) / (bottom %*% x + 0.03)))
        },
        gr = function(x) {
          drop(
            crossprod(top, weight / (top %*% x + 0.03)) -
              crossprod(bottom, weight / (bottom %*% x + 0.03))
          )
        }
      )
    }),
    eq = stack_rows(c(1, 1, 1, 1)),
    lower = 0, upper = 1,
    value = -26272.514487318,
    reported = c(-26272.5143, 8, 8, 34, 8, 0.25)
  )
}

# There is a saddle point, not a minimum, at f = 7.877.
thesis_problems$p12 <- function() {
  test_problem(
    "Wood's function", "Hock & Schittkowski 38; Himmelblau 8",
    par = c(-3, -1, -3, -1),
    objective = list(
      fn = function(x) {
        100 * (x[2] - x[1]^2)^2 + (1 - x[1])^2 +
          90 * (x[4] - x[3]^2)^2 + (1 - x[3])^2 +
          10.1 * ((x[2] - 1)^2 + (x[4] - 1)^2) + 19.8 * (x[2] - 1) * (x[4] - 1)
      },
      gr = function(x) {
        c(
          -400 * x[1] * (x[2] - x[1]^2) + 2 * (x[1] - 1),
          200 * (x[2] - x[1]^2) + 20.2 * (x[2] - 1) + 19.8 * (x[4] - 1),
          -360 * x[3] * (x[4] - x[3]^2) + 2 * (x[3] - 1),
          180 * (x[4] - x[3]^2) + 20.2 * (x[4] - 1) + 19.8 * (x[2] - 1)
        )
      }
    ),
    lower = -10, upper = 10,
    value = 0,
    reported = c(0.0001, 20, 6, 32, 20, 0.25)
  )
}

thesis_problems$p13 <- function() {
  test_problem(
    "Bilinear programme", "Hock & Schittkowski 44",
    par = rep(0, 4),
    objective = quadratic(
      stack_rows(
        c(0, 0, -1, 1), c(0, 0, 1, -1), c(-1, 1, 0, 0), c(1, -1, 0, 0)
      ),
      c(1, -1, -1, 0)
    ),
    le = stack_rows(
      c(1, 2, 0, 0, 8), c(4, 1, 0, 0, 12), c(3, 4, 0, 0, 12),
      c(0, 0, 2, 1, 8), c(0, 0, 1, 2, 8), c(0, 0, 1, 1, 5)
    ),
    lower = 0,
    value = -15, other_value = -13,
    reported = c(-15, 14, 5, 15, 14, 0.25)
  )
}

thesis_problems$p14 <- function() {
  test_problem(
    "Box volume with a slack", "Hock & Schittkowski 41",
    par = rep(2, 4),
    objective = volume(3, constant = 2),
    eq = stack_rows(c(1, 2, 2, -1, 0)),
    lower = 0, upper = c(1, 1, 1, 2),
    value = 52 / 27,
    reported = c(1.9299, 5, 4, 7, 5, 0.25)
  )
}

thesis_problems$p15 <- function() {
  test_problem(
    "Convex quadratic, three inequalities", "Hock & Schittkowski 76",
    par = rep(0.5, 4),
    objective = quadratic(
      stack_rows(c(2, 0, -1, 0), c(0, 1, 0, 0), c(-1, 0, 2, 1), c(0, 0, 1, 1)),
      c(-1, -3, 1, -1)
    ),
    le = stack_rows(c(1, 2, 1, 1, 5), c(3, 1, 2, -1, 4), c(0, -1, -4, 0, -1.5)),
    lower = 0,
    value = -103 / 22,
    reported = c(-4.6803, 9, 4, 10, 9, 0.25)
  )
}

thesis_problems$p16 <- function() {
  test_problem(
    "Convex quadratic, two equalities", "Luenberger (1973), p. 264",
    par = c(2, 2, 1, 0),
    objective = quadratic(diag(2, 4), c(-2, 0, 0, -3)),
    eq = stack_rows(c(2, 1, 1, 4, 7), c(1, 1, 2, 1, 6)),
    lower = 0,
    value = 409 / 292,
    reported = c(1.4099, 2, 2, 3, 2, 0.5)
  )
}

thesis_problems$p17 <- function() {
  test_problem(
    "Shell primal", "Hock & Schittkowski 86; Himmelblau 10",
    par = c(0, 0, 0, 0, 1),
    objective = local({
      linear <- c(-15, -27, -36, -18, -12)
      cubic <- c(4, 8, 10, 6, 2)
      cross <- stack_rows(
        c(30, -20, -10, 32, -10),
        c(-20, 39, -6, -31, 32),
        c(-10, -6, 10, -6, -10),
        c(32, -31, -6, 39, -20),
        c(-10, 32, -10, -20, 30)
      )
      list(
        fn = function(x) sum(x * (linear + cross %*% x + cubic * x^2)),
        gr = function(x) linear + 2 * drop(cross %*% x) + 3 * cubic * x^2
      )
    }),
    # Table A-1 states these as ">=", hence the minus.
    le = -stack_rows(
      c(-16, 2, 0, 1, 0, -40),
      c(0, -2, 0, 4, 2, -2),
      c(-3.5, 0, 2, 0, 0, -0.25),
      c(0, -2, 0, -4, -1, -4),
      c(0, -9, -2, 1, -2.8, -4),
      c(2, 0, -4, 0, 0, -1),
      c(-1, -1, -1, -1, -1, -40),
      c(-1, -2, -3, -2, -1, -60),
      c(1, 2, 3, 4, 5, 5),
      c(1, 1, 1, 1, 1, 1)
    ),
    lower = 0,
    value = -32.348678965723,
    reported = c(-32.3486, 8, 5, 18, 8, 0.25)
  )
}

thesis_problems$p18 <- function() {
  test_problem(
    "Product in a box", "Hock & Schittkowski 45",
    par = c(1, 2, 2, 2, 2),
    objective = volume(5, constant = 2, scale = 1 / 120),
    lower = 0, upper = c(1, 2, 3, 4, 5),
    value = 1,
    reported = c(1.0001, 7, 3, 8, 7, 0.25)
  )
}

thesis_problems$p19 <- function() {
  test_problem(
    "Least squares, two equalities", "Hock & Schittkowski 48",
    par = c(3, 5, -3, 2, -2),
    objective = least_squares(
      stack_rows(c(1, 0, 0, 0, 0), c(0, 1, -1, 0, 0), c(0, 0, 0, 1, -1)),
      c(1, 0, 0)
    ),
    eq = stack_rows(c(1, 1, 1, 1, 1, 5), c(0, 0, 1, -2, -2, -3)),
    value = 0,
    reported = c(0, 7, 7, 8, 7, 0.25)
  )
}

thesis_problems$p20 <- function() {
  test_problem(
    "Least squares, three equalities", "Hock & Schittkowski 53",
    par = rep(2, 5),
    objective = least_squares(
      stack_rows(c(1, -1, 0, 0, 0), c(0, 1, 1, 0, 0), diag(5)[4:5, ]),
      c(0, 2, 1, 1)
    ),
    eq = stack_rows(
      c(1, 3, 0, 0, 0, 0), c(0, 0, 1, 1, -2, 0), c(0, 1, 0, 0, -1, 0)
    ),
    lower = -10, upper = 10,
    value = 176 / 43,
    reported = c(4.0899, 7, 5, 8, 7, 0.25)
  )
}

# The six equalities have rank five. The feasible set is a segment with a
# local minimum at each end.
thesis_problems$p21 <- function() {
  test_problem(
    "Redundant equalities", "Hock & Schittkowski 55",
    par = c(1, 2, 0, 0, 0, 2),
    objective = list(
      fn = function(x) x[1] + 2 * x[2] + 4 * x[5] + exp(x[1] * x[4]),
      gr = function(x) {
        c(1, 2, 0, 0, 4, 0) + exp(x[1] * x[4]) * c(x[4], 0, 0, x[1], 0, 0)
      }
    ),
    eq = stack_rows(
      c(1, 2, 0, 0, 5, 0, 6),
      c(1, 1, 1, 0, 0, 0, 3),
      c(0, 0, 0, 1, 1, 1, 2),
      c(1, 0, 0, 1, 0, 0, 1),
      c(0, 1, 0, 0, 1, 0, 2),
      c(0, 0, 1, 0, 0, 1, 2)
    ),
    lower = 0, upper = c(1, Inf, Inf, 1, Inf, Inf),
    value = 19 / 3, other_value = 20 / 3,
    reported = c(6.3333, 8, 8, 12, 8, 0.25)
  )
}

# Two weights, three means, three standard deviations.
# The last two observations are 260, not the 250 of Table A-2.
thesis_problems$p22 <- function() {
  test_problem(
    "Normal mixture likelihood", "Hock & Schittkowski 105",
    par = c(0.1, 0.2, 100, 125, 175, 11.2, 13.2, 15.8),
    objective = local({
      y <- c(95, seq(105, 220, by = 5), 230, 235, 240, 245, 260)
      count <- c(
        1, 1, 4, 4, 15, 15, 15, 13, 21, 12, 17, 4, 20, 8, 17,
        8, 6, 6, 7, 4, 3, 3, 8, 1, 6, 5, 1, 7, 1, 2
      )
      mixture <- function(x) {
        weight <- c(x[1:2], 1 - x[1] - x[2])
        z <- outer(-x[3:5], y, "+") / x[6:8]
        part <- exp(-z^2 / 2) / (sqrt(2 * pi) * x[6:8])
        list(weight = weight, z = z, part = part, total = drop(weight %*% part))
      }
      list(
        fn = function(x) -sum(count * log(mixture(x)$total)),
        gr = function(x) {
          m <- mixture(x)
          pull <- function(term) -drop((m$part * term) %*% (count / m$total))
          by_weight <- pull(1)
          c(
            by_weight[1:2] - by_weight[3],
            m$weight / x[6:8] * c(pull(m$z), pull(m$z^2 - 1))
          )
        }
      )
    }),
    le = stack_rows(sparse_row(8, 1:2, 1, 1)),
    lower = c(0.001, 0.001, 100, 130, 170, 5, 5, 5),
    upper = c(0.499, 0.499, 180, 210, 240, 25, 25, 25),
    value = 1138.4106636721, other_value = 1138.4184712688,
    reported = c(1138.4162, 13, 9, 19, 13, 0.25)
  )
}

thesis_problems$p23 <- function() {
  test_problem(
    "Paviani's function", "Hock & Schittkowski 110; Himmelblau 17",
    par = rep(9, 10),
    objective = list(
      fn = function(x) sum(log(x - 2)^2 + log(10 - x)^2) - prod(x)^0.2,
      gr = function(x) {
        2 * log(x - 2) / (x - 2) - 2 * log(10 - x) / (10 - x) -
          0.2 * prod(x)^0.2 / x
      }
    ),
    lower = 2.001, upper = 9.999,
    value = -45.778469707446,
    reported = c(-45.7783, 14, 13, 21, 14, 0.5)
  )
}

# The thesis has x >= 0; the bound 1e-6 is that of Hock & Schittkowski.
thesis_problems$p24 <- function() {
  test_problem(
    "Chemical equilibrium, one phase", "Hock & Schittkowski 112; Himmelblau 4",
    par = rep(0.1, 10),
    objective = free_energy(c(
      -6.089, -17.164, -34.054, -5.914, -24.721,
      -14.986, -24.1, -10.708, -26.662, -22.179
    )),
    eq = stack_rows(
      c(1, 2, 2, 0, 0, 1, 0, 0, 0, 1, 2),
      c(0, 0, 0, 1, 2, 1, 1, 0, 0, 0, 1),
      c(0, 0, 1, 0, 0, 0, 1, 1, 2, 1, 1)
    ),
    lower = 1e-6,
    value = -47.761090859366,
    reported = c(-47.7609, 16, 16, 27, 16, 0.5)
  )
}

# The quadratic is an exponent, not a factor. Table A-4 is used as printed,
# although `gamma[10]` is doubtful.
thesis_problems$p25 <- function() {
  test_problem(
    "River water quality", "May (1979), p. 480",
    par = c(0.33, rep(0.65, 10)),
    objective = local({
      alpha <- c(
        0.65776, 3.6017, 0.19244, 1.5122, 2.0889, 1.8326,
        3.0427, 3.9075, 1.2003, 0.089714, 5.3508
      )
      beta <- -c(
        0.026408, 0.43808, 0.25327, 0.63925, 0.23527, 0.17797,
        0.36994, 0.51033, 0.12865, 0.15468, 0.59023
      )
      gamma <- 1e-3 * c(
        -12.099, 6.54, -13.651, 11.832, -1.6156, 0.78416,
        5.2798, 6.4643, -1.5012, -199.08, 15.166
      )
      delta <- 1e-6 * c(
        85.941, -54.872, 101.9, -91.418, 8.1508, -13.105,
        -39.607, -45.73, 5.3325, -5.1898, -120.15
      )
      power <- function(x) beta + gamma * x + delta * x^2
      list(
        fn = function(x) sum(alpha * x^power(x)),
        gr = function(x) {
          alpha * x^power(x) * (power(x) / x + (gamma + 2 * delta * x) * log(x))
        }
      )
    }),
    le = local({
      reach <- function(...) sparse_row(11, seq_along(c(...)), c(...), 1)
      stack_rows(
        reach(1.267),
        reach(1.076, 7.738, 0.2158, 0.536),
        reach(0.5188, 3.945, 0.2124, 0.6601, 0.4967, 0.7555),
        reach(0.07548, 0.6012, 0.04476, 0.1475, 0.1359, 0.213, 0.1355),
        reach(0.07144, 0.569, 0.04237, 0.1396, 0.1286, 0.2016, 0.1282, 2.154),
        reach(
          0.06884, 0.5409, 0.03703, 0.1204, 0.1065, 0.166, 0.08642, 1.415,
          0.4655
        ),
        reach(
          0.04014, 0.3197, 0.02381, 0.07842, 0.07226, 0.1133, 0.07205, 1.21,
          0.7145
        ),
        reach(
          0.02213, 0.1763, 0.01313, 0.04323, 0.03984, 0.06246, 0.03972, 0.6674,
          0.3939, 0.085
        ),
        reach(
          0.01339, 0.1067, 0.007943, 0.02617, 0.02411, 0.0378, 0.02404, 0.4039,
          0.2384, 0.05144, 1.112
        ),
        reach(
          0.03061, 0.2416, 0.01703, 0.05561, 0.04992, 0.07799, 0.04389, 0.7264,
          0.3188, 0.0389, 0.5605
        )
      )
    }),
    lower = 0.01, upper = c(0.33, rep(0.65, 10)),
    value = 37.646605205412,
    reported = c(37.6459, 15, 7, 37, 15, 0.5)
  )
}

# Poisson model of a 4 x 3 table: mean x1, row effects x2:x5, column effects
# x6:x8, association x9, ordered row scores x10:x12 and column scores x13:x14.
# The total 206 is the one the thesis used; its counts add up to 240.
thesis_problems$p26 <- function() {
  test_problem(
    "Ordered association model", "Kezouh (1983), unpublished",
    par = c(5, 0, 0, 0, 0, 0, 0, 0, 5, -1, 0, 0, -1, 0),
    objective = local({
      count <- stack_rows(
        c(61, 28, 7), c(68, 23, 13), c(58, 40, 12), c(53, 38, 16)
      )
      totals <- c(417, 96, 104, 110, 107, 206, 129, 48)
      model <- function(x) {
        u <- c(x[10:12], 1)
        v <- c(x[13:14], 1)
        link <- x[9] * outer(u, v)
        fit <- exp(x[1] + outer(x[2:5], x[6:8], "+") + link)
        list(u = u, v = v, link = link, fit = fit)
      }
      list(
        fn = function(x) {
          m <- model(x)
          sum(m$fit - count * m$link) - sum(totals * x[1:8])
        },
        gr = function(x) {
          m <- model(x)
          row_slope <- drop((m$fit - count) %*% m$v)
          col_slope <- drop(m$u %*% (m$fit - count))
          c(
            c(sum(m$fit), rowSums(m$fit), colSums(m$fit)) - totals,
            sum(m$u * row_slope), x[9] * row_slope[1:3], x[9] * col_slope[1:2]
          )
        }
      )
    }),
    le = stack_rows(
      sparse_row(14, 10:11, c(1, -1), 0),
      sparse_row(14, 11:12, c(1, -1), 0),
      sparse_row(14, 13:14, c(1, -1), 0)
    ),
    eq = stack_rows(
      sparse_row(14, 2:5, 1, 0),
      sparse_row(14, 6:8, 1, 0),
      sparse_row(14, 10:12, 1, -1),
      sparse_row(14, 13:14, 1, -1)
    ),
    lower = c(0, rep(-20, 7), -10, rep(-3, 5)),
    upper = c(rep(20, 8), 10, rep(1, 5)),
    value = -1114.6912420802,
    reported = c(-1114.5475, 24, 23, 102, 24, 0.25)
  )
}

# Three generators over five periods, with ramp limits and demands.
thesis_problems$p27 <- function() {
  test_problem(
    "Power scheduling", "Hock & Schittkowski 118",
    par = c(20, 55, 15, rep(c(20, 60, 20), 4)),
    objective = quadratic(
      diag(rep(c(2e-4, 2e-4, 3e-4), 5)), rep(c(2.3, 1.7, 2.2), 5)
    ),
    le = stack_rows(
      cbind(diff(diag(15), lag = 3), rep(c(6, 7, 6), 4)),
      cbind(-diff(diag(15), lag = 3), 7),
      -cbind(diag(5) %x% t(rep(1, 3)), c(60, 50, 70, 85, 100))
    ),
    lower = c(8, 43, 3, rep(0, 12)),
    upper = c(21, 57, 16, rep(c(90, 120, 60), 4)),
    value = 664.82045,
    reported = c(664.8213, 17, 9, 23, 17, 0.5)
  )
}

# The thesis seems to print the value negated; its `alpha` is inferred.
thesis_problems$p28 <- function() {
  test_problem(
    "Colville's quartic", "Hock & Schittkowski 119; Himmelblau 19",
    par = c(
      0, 0.885, 0, 0.289, 1.308, 0.828, 2.27, 0,
      1.691, 0.261, 0, 0, 0, 0, 0.276, 0
    ),
    objective = local({
      partners <- list(
        c(4, 7, 8, 16), c(3, 7, 10), c(7, 9, 10, 14), c(7, 11, 15),
        c(6, 10, 12, 16), c(8, 15), c(11, 13), c(10, 15), c(12, 16),
        14, 13, 14, 14
      )
      a <- diag(16)
      for (i in seq_along(partners)) a[i, partners[[i]]] <- 1
      list(
        fn = function(x) sum((x^2 + x + 1) * a %*% (x^2 + x + 1)),
        gr = function(x) (2 * x + 1) * drop((a + t(a)) %*% (x^2 + x + 1))
      )
    }),
    eq = cbind(
      stack_rows(
        c(0.22, 0.2, 0.19, 0.25, 0.15, 0.11, 0.12, 0.13, 1),
        c(-1.46, 0, -1.3, 1.82, -1.15, 0, 0.8, 0, 0),
        c(1.29, -0.89, 0, 0, -1.16, -0.96, 0, -0.49, 0),
        c(-1.1, -1.06, 0.95, -0.54, 0, -1.78, -0.41, 0, 0),
        c(0, 0, 0, -1.43, 1.51, 0.59, -0.33, -0.43, 0),
        c(0, -1.72, -0.33, 0, 1.62, 1.24, 0.21, -0.26, 0),
        c(1.12, 0, 0, 0.31, 0, 0, 1.12, 0, -0.36),
        c(0, 0.45, 0.26, -1.1, 0.58, 0, -1.03, 0.1, 0)
      ),
      diag(8)[, -1],
      c(2.5, 1.1, -3.1, -3.5, 1.3, 2.1, 2.3, -1.5)
    ),
    lower = 0, upper = 5,
    value = 244.8996975168,
    reported = c(244.8997, 12, 12, 50, 12, 0.5)
  )
}

# The thesis has x >= 0; the bound 1e-12 is that of CUTEst (HIMMELBJ), and the
# zeros of the start are raised to it. Rows 12 to 14 follow Table A-8, and so
# differ from CUTEst's.
thesis_problems$p29 <- function() {
  test_problem(
    "Chemical equilibrium, seven phases", "Himmelblau 6",
    par = replace(
      rep(1e-12, 45),
      c(1, 3, 4, 10, 11, 12, 15, 16, 17, 21, 30, 31, 39),
      c(
        0.654, 3.705, 46.75, 0.08005, 0.0881, 0.0483, 0.2615,
        0.0204, 0.0155, 0.0022, 0.0211, 0.0023, 0.0091
      )
    ),
    objective = free_energy(
      energy = c(
        0, -7.69, -11.52, -36.6,
        -10.94, 0, 0, 0, 0, 0, 0, 2.5966, -39.39, -21.35, -32.84, 6.26, 0,
        10.45, 0, -0.5, 0, 0, 0, 2.2435, 0, -39.39, -21.49, -32.84, 6.12,
        0, 0, -1.9028, -2.8889, -3.3622, -7.4854,
        -15.639, 0, 21.81, -16.79, 0, 18.9779, 0, 11.959, 0, 12.899
      ),
      phase = rep(1:7, c(4, 13, 18, 3, 3, 2, 2))
    ),
    eq = stack_rows(
      sparse_row(45, c(1, 5, 18, 32:35), c(1, 1, 1, 1:4), 0.6529581),
      sparse_row(45, c(2, 6, 14:16, 19, 27:29, 43, 45), 1, 0.281941),
      sparse_row(45, c(3, 7, 20), 1, 3.705233),
      sparse_row(
        45, c(4, 8, 13, 15, 21, 26, 28, 36, 39, 16, 29, 38, 41, 43, 45),
        rep(c(1, -1), c(9, 6)), 47.00022
      ),
      sparse_row(45, c(4, 9, 13:16, 22, 26:29), 1, 47.02972),
      sparse_row(45, c(10, 23), 1, 0.08005),
      sparse_row(45, c(11, 24), 1, 0.08813),
      sparse_row(45, c(12, 25), 1, 0.04829),
      sparse_row(45, 17, 1, 0.0155),
      sparse_row(45, 30, 1, 0.0211275),
      sparse_row(45, 31:35, 1, 0.0022725),
      sparse_row(45, c(8:12, 14, 16, 17), c(1, -1, -1, 1, 1, -1, -2, -1), 0),
      sparse_row(45, c(31:34, 36:38), c(-4:-1, 1, 1, 1), 0),
      sparse_row(45, c(32:35, 39:41), c(-1:-4, 1, 1, 1), 0),
      sparse_row(45, c(38, 42, 43), c(-4, 1, 1), 0),
      sparse_row(45, c(41, 44, 45), c(-4, 1, 1), 0)
    ),
    lower = 1e-12,
    value = -1910.3829418882,
    reported = c(-1911.40524, 62, 55, 178, 62, 0.5)
  )
}

# `x` is a 5 x 20 matrix (weapon type by target), stored by column. The start
# used in the thesis is lost; this one is that of CUTEst (HIMMELBI).
thesis_problems$p30 <- function() {
  test_problem(
    "Weapon assignment", "Himmelblau 23",
    par = rep(0, 100),
    objective = local({
      log_miss <- log(matrix(nrow = 5, byrow = TRUE, c(
        100, 95, 100, 100, 100, 85, 90, 85, 80, 100,
        100, 100, 100, 100, 100, 100, 100, 95, 100, 100,
        84, 83, 85, 84, 85, 81, 81, 82, 80, 86,
        100, 98, 100, 88, 87, 88, 85, 84, 85, 85,
        96, 95, 96, 96, 96, 90, 92, 91, 92, 95,
        99, 98, 99, 98, 97, 98, 95, 92, 93, 92,
        100, 100, 100, 100, 100, 100, 100, 100, 100, 96,
        91, 92, 91, 92, 98, 93, 100, 100, 100, 100,
        92, 94, 92, 95, 95, 98, 98, 100, 100, 90,
        95, 96, 91, 98, 99, 99, 100, 100, 100, 100
      )) / 100)
      worth <- c(
        60, 50, 50, 75, 40, 60, 35, 30, 25, 150,
        30, 45, 125, 200, 200, 130, 100, 100, 100, 150
      )
      left <- function(x) worth * exp(colSums(log_miss * x))
      list(
        fn = function(x) sum(left(x) - worth),
        gr = function(x) c(log_miss) * rep(left(x), each = 5)
      )
    }),
    le = stack_rows(
      -cbind(
        diag(20)[c(1, 6, 10, 14, 15, 16, 20), ] %x% t(rep(1, 5)),
        c(30, 100, 40, 50, 70, 35, 10)
      ),
      cbind(t(rep(1, 20)) %x% diag(5), c(200, 100, 300, 150, 250))
    ),
    lower = 0,
    value = -1735.5695798562,
    reported = c(-1732.0333, 272, 192, 498, 272, 1)
  )
}
