# ROI finds plugins by their package's name, so lcoptim registers itself.
.onLoad <- function(libname, pkgname) {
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
