# lintr on every R file. Two of its linters are off in .lintr: names such as
# Aeq are the field's own, and R CMD check does the usage check on the package.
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
