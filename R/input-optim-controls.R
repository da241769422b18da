# Controls written for optim(), as wrappers and host packages pass them on.

# These tune optim's own methods, and mean nothing here. Its `alpha` and `beta`
# belong to Nelder-Mead.
optim_only_controls <- c(
  "ndeps", "abstol", "reltol", "alpha", "beta", "gamma", "REPORT",
  "warn.1d.NelderMead", "type", "lmm", "factr", "pgtol", "temp", "tmax"
)

without_optim_controls <- function(control) {
  if (inherits(control, "lc_control")) {
    return(unclass(control))
  }
  control <- as.list(control)
  control[names(control) %in% optim_only_controls] <- NULL
  control
}

# optim() only warns of a control that it does not know.
known_controls <- function(control) {
  unknown <- setdiff(names(control), c(names(control_checks), ""))
  if (length(unknown) > 0L) {
    warn("lcoptim_unknown_control", paste0(
      "Unknown controls were ignored: ", listing(code(unknown)), "."
    ))
  }
  control[!names(control) %in% unknown]
}

optim_methods <- c("Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "SANN", "Brent")

# One of our methods. Any of optim's stands for `otherwise`.
translate_method <- function(method, otherwise = method_names[1L]) {
  if (is.null(method)) {
    return(otherwise)
  }
  method <- match_choice(method, c(optim_methods, method_names), "method")
  if (method %in% method_names) method else otherwise
}
