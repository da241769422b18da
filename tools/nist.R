# Fits the 26 nonlinear regressions of NIST's Statistical Reference Datasets
# from both of their starts, with no gradient. The data belong to others and
# are not part of this project: the CRAN package NISTnls holds NIST's files.
#
#   Rscript tools/nist.R [folder with the .dat files]

library(lcoptim)
source(file.path("tests", "testthat", "setup.R"))
folder <- c(
  commandArgs(trailingOnly = TRUE), system.file("original", package = "NISTnls")
)[1L]
files <- list.files(folder, "\\.dat$", full.names = TRUE)
if (length(files) != 26L) {
  stop("Install NISTnls, or name the folder of its 26 files.", call. = FALSE)
}

# The residual, from a model such as `y = b1*exp[-b2*x]  +  e`.
read_residual <- function(lines) {
  first <- grep("^ *(y|log\\[y\\]) +=", lines)[1L]
  last <- grep("\\+ +e *$", lines)[1L]
  model <- sub("\\+ +e *$", "", paste(lines[first:last], collapse = " "))
  sides <- strsplit(sub("arctan", "atan", chartr("[]", "()", model)), "=")[[1L]]
  call("-", str2lang(sides[1L]), str2lang(sides[2L]))
}

read_regression <- function(file) {
  lines <- readLines(file)
  header <- max(grep("^Data:", lines))
  data <- utils::read.table(
    text = sub("^Data:", "", lines[header:length(lines)]), header = TRUE
  )
  values <- utils::read.table(
    text = grep("^ *b[0-9] +=", lines, value = TRUE), row.names = 1L
  )
  column <- function(k) stats::setNames(values[[k]], rownames(values))
  residual <- read_residual(lines)
  list(
    fn = function(b) sum(eval(residual, c(data, as.list(b)))^2),
    starts = list(column(2L), column(3L)), certified = column(4L)
  )
}

# Exchanging two like terms of a model gives the same fit with other labels, so
# the sizes of the parameters are also compared in sorted order.
correct_digits <- function(par, certified) {
  error <- function(arrange) max(abs(arrange(par) / arrange(certified) - 1))
  -log10(min(error(identity), error(function(b) sort(abs(b)))))
}

fit_regression <- function(file) {
  p <- read_regression(file)
  do.call(rbind, lapply(1:2, function(start) {
    warned <- FALSE
    fit <- withCallingHandlers(lcoptim(p$starts[[start]], p$fn),
      warning = function(w) {
        warned <<- warned || inherits(w, "lcoptim_warning")
        invokeRestart("muffleWarning")
      }
    )
    data.frame(
      problem = sub("\\.dat$", "", basename(file)), start = start,
      status = fit$status, warned = warned, calls = fit$counts[["function"]],
      digits = round(correct_digits(fit$par, p$certified), 2L),
      advises_maxit = grepl("Raise it", fit$message, fixed = TRUE)
    )
  }))
}

runs <- do.call(rbind, lapply(files, fit_regression))
solved <- runs$digits >= 4
silent <- !solved & !runs$warned
print(runs[!solved | runs$warned, ], row.names = FALSE)
cat(
  sum(solved), "of", nrow(runs), "to four digits,", sum(runs$digits >= 6),
  "to six,", sum(silent), "silently wrong,", sum(runs$calls), "calls\n"
)
quit(status = as.integer(sum(solved) < 51L || any(silent, runs$advises_maxit)))
