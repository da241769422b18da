for (p in field_problems()) {
  test_both_paths(paste0(p$name, ": ", p$cause), {
    if (p$expect == "optimal") {
      fit <- expect_silent(solve_guarded(p, control = control))
      expect_lte(abs(fit$value - p$value), p$tol)
    } else {
      expect_warning(
        fit <- solve_guarded(p, control = control),
        class = paste0("lcoptim_", p$expect)
      )
    }
    expect_identical(fit$status, p$expect)
    expect_identical(fit$convergence == 0, p$expect == "optimal")
  })
}
