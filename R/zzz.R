# Whether R's BLAS `is_tuned`. The reference one is slower than our own loops.
blas <- new.env(parent = emptyenv())

tuned_libraries <- "openblas|mkl|blis|veclib|accelerate|atlas|flexiblas|armpl"

# ROI finds plugins by their package's name, so lcoptim registers itself.
.onLoad <- function(libname, pkgname) {
  blas$is_tuned <- grepl(tuned_libraries, tolower(extSoftVersion()["BLAS"]))
  if (isNamespaceLoaded("ROI")) {
    register_roi()
  }
  setHook(packageEvent("ROI", "onLoad"), register_roi)
}

.onUnload <- function(libpath) {
  event <- packageEvent("ROI", "onLoad")
  others <- Filter(
    function(hook) !identical(hook, register_roi), getHook(event)
  )
  setHook(event, others, "replace")
}
