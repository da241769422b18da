# Installs the packages named as arguments, and those that DESCRIPTION suggests,
# if they are missing: Debian's built ones where apt can, the rest from CRAN.

suggested <- strsplit(read.dcf("DESCRIPTION", "Suggests"), ",")[[1L]]
wanted <- c(trimws(sub("\\(.*", "", suggested)), commandArgs(TRUE))

absent <- function(packages) {
  packages[!nzchar(vapply(packages, function(p) system.file(package = p), ""))]
}

install_with_apt <- function(packages) {
  is_root <- Sys.info()[["effective_user"]] == "root"
  apt <- function(...) {
    command <- c(if (!is_root) c("sudo", "-n"), "apt-get", "-qq", ...)
    system2(command[1L], command[-1L], env = "DEBIAN_FRONTEND=noninteractive")
  }
  # Debian's packages serve only Debian's own R.
  if (!nzchar(Sys.which("apt-get")) || !startsWith(R.home(), "/usr/lib/R")) {
    return(invisible())
  }
  if (suppressWarnings(apt("update")) != 0L) {
    return(invisible())
  }
  offered <- system2("apt-cache", c("pkgnames", "r-cran-"), stdout = TRUE)
  # What ROI needs is built, although ROI itself is not.
  packages <- c(packages, if ("ROI" %in% packages) c("registry", "checkmate"))
  built <- intersect(paste0("r-cran-", tolower(packages)), offered)
  if (length(built) > 0L) {
    apt("install", "-y", "--no-install-recommends", built, ">/dev/null")
  }
}

install_from_cran <- function(packages) {
  repos <- getOption("repos")
  if (any(repos == "@CRAN@")) {
    utils::chooseCRANmirror(ind = 1L, local.only = TRUE)
  }
  if (file.access(.libPaths()[1L], 2L) != 0L) {
    dir.create(Sys.getenv("R_LIBS_USER"), FALSE, recursive = TRUE)
    .libPaths(Sys.getenv("R_LIBS_USER"))
  }
  utils::install.packages(packages, Ncpus = 2L)
}

if (length(absent(wanted)) > 0L) install_with_apt(absent(wanted))
if (length(absent(wanted)) > 0L) install_from_cran(absent(wanted))
if (length(absent(wanted)) > 0L) {
  stop("Could not install ", toString(absent(wanted)), call. = FALSE)
}
