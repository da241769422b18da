# lintr on every R file. Tests and scripts share helpers across files in ways
# that its usage check cannot follow; R CMD check covers the package itself.
lints <- unlist(
  lapply(c("R", "tests", "tools", "inst", "vignettes"), function(folder) {
    files <- list.files(
      folder, "\\.R(md)?$",
      recursive = TRUE, full.names = TRUE
    )
    unlist(lapply(files, lintr::lint), recursive = FALSE)
  }),
  recursive = FALSE
)
for (lint in lints) print(lint)
quit(status = as.integer(length(lints) > 0L))
