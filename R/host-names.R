# The names of a host's coefficients, where its optimiser sees other names or
# none.

# glmmTMB's vectors of fixed effects, each with the prefix of its names. Its
# model matrix is named alike, with X for beta, and an S if it is sparse.
glmmtmb_prefixes <- c(
  beta = "", betazi = "zi~", betad = "disp~", betadisp = "disp~"
)

glmmtmb_names <- function(state, names) {
  places <- NULL
  for (vector in intersect(names(glmmtmb_prefixes), names(state$parameters))) {
    matrices <- state$data[paste0(sub("beta", "X", vector), c("", "S"))]
    labels <- unlist(lapply(matrices, colnames), use.names = FALSE)
    # A map numbers the free entries from 0, and has -1 for the fixed ones.
    map <- attr(state$parameters[[vector]], "map")
    entry <- if (is.null(map)) seq_along(labels) else map + 1L
    if (length(labels) > 0L && length(entry) == length(labels)) {
      at <- which(names == vector)[replace(entry, entry == 0L, NA)]
      names(at) <- paste0(glmmtmb_prefixes[[vector]], labels)
      places <- c(places, at)
    }
  }
  places <- places[!names(places) %in% c("par", names)]
  list(
    aliases = places[!is.na(places)],
    hidden = c(names(places)[is.na(places)], setdiff("beta", names))
  )
}

# A comparison whose sides first define the aliases that they use. Beside one of
# the host's own names, a name that is also data still means the data.
in_host_names <- function(comparison, constraints, host) {
  data <- scope_of(comparison, constraints)$data
  sides <- c(list(comparison$left), comparison$limits)
  all <- as.call(c(quote(c), sides))
  used <- free_names(all)
  is_data <- vapply(used, function(name) {
    !is.null(data[[name]]) && !is.function(data[[name]])
  }, NA)
  if (any(used %in% c("par", host$names))) {
    used <- used[!is_data]
  } else {
    warn_of_ambiguity(intersect(used[is_data], names(host$aliases)))
  }
  known <- c("par", host$names, names(host$aliases), host$hidden)
  for (name in setdiff(free_names(all, is_sure = TRUE), known)) {
    if (!exists(name, data)) stop_unknown_name(name, list(names = known))
  }
  hidden <- intersect(used, host$hidden)
  if (length(hidden) > 0L) {
    stop_hidden(hidden, host)
  }
  sides <- lapply(sides, function(side) {
    named <- intersect(intersect(free_names(side), used), names(host$aliases))
    definitions <- lapply(named, function(name) {
      call("<-", as.name(name), call("[[", quote(par), host$aliases[[name]]))
    })
    if (length(named) > 0L) as.call(c(quote(`{`), definitions, side)) else side
  })
  comparison[c("left", "limits")] <- list(sides[[1L]], sides[-1L])
  comparison
}

stop_hidden <- function(names, host) {
  refuse_host(
    "The constraints use ", listing(code(names)), ", which ",
    if (host$name == "lme4") {
      paste(
        "lmer(), and glmer() with `nAGQ = 0`, hide from the optimiser. Use",
        "glmmTMB, or glmer() with `nAGQ = 1`."
      )
    } else if ("beta" %in% host$hidden) {
      "REML hides from the optimiser. Fit with `REML = FALSE`."
    } else {
      "`map` has fixed. Take it out of `map`, or out of the constraints."
    }
  )
}
