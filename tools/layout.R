# Checks the layout that CONTRIBUTING.md describes.

layers <- c(
  "bridge", "nonlinear", "solver", "verdict", "curvature", "rough", "thesis",
  "steps", "model", "tape", "projection", "sparse", "algebra"
)
families <- c("api", "input", "record", "solve", "result", "infer", "host")

files <- list.files("src", "\\.[ch]$", recursive = TRUE)
text <- lapply(file.path("src", files), readLines)
module_of <- function(file) sub("\\.[ch]$", "", file)
matches <- function(pattern, lines) {
  unlist(regmatches(lines, gregexpr(pattern, lines, perl = TRUE)))
}

included <- lapply(text, matches, pattern = '(?<=^#include ")[^"]+')
uses <- unique(data.frame(
  from = rep(module_of(files), lengths(included)),
  to = module_of(unlist(included))
))
uses <- uses[uses$from != uses$to, ]
depth <- function(module) match(dirname(module), layers)
upward <- uses[which(depth(uses$to) < depth(uses$from)), ]

# What is left once the modules at either end are peeled off lies on a cycle.
cycles <- uses
while (!all(inner <- cycles$to %in% cycles$from & cycles$from %in% cycles$to)) {
  cycles <- cycles[inner, ]
}

constants <- unlist(lapply(text, function(lines) {
  code <- paste(lines, collapse = "\n")
  code <- gsub("(?s)/\\*.*?\\*/", "", code, perl = TRUE)
  declared <- matches("(?m)static const double [^;(]*;|^enum \\{[^}]*", code)
  c(
    matches("(?<=#define )LC_\\w+(?= \\S)", code),
    matches("\\w+(?=(\\[\\])? =)", declared)
  )
}))

repeated <- function(x) unique(x[duplicated(x)])
r_files <- setdiff(list.files("R"), "zzz.R")
strays <- r_files[!sub("-.*", "", r_files) %in% families]
r_code <- unlist(lapply(list.files("R", full.names = TRUE), readLines))
defined <- c(constants, matches("^[\\w.]+(?= <- )", r_code))
faults <- c(
  sprintf("src/%s is in no layer", setdiff(dirname(files), c(".", layers))),
  sprintf("%s includes %s, which is above it", upward$from, upward$to),
  sprintf("%s includes %s, in a cycle", cycles$from, cycles$to),
  sprintf("two files are named %s", repeated(basename(files))),
  sprintf("%s is defined more than once", repeated(defined)),
  sprintf("R/%s is in no family", strays)
)
writeLines(c(faults, paste(
  sum(lengths(text)), "lines of C,", length(constants), "named constants"
)))
quit(status = as.integer(length(faults) > 0L))
