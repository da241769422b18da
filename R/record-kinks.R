# Records functions again, with a further variable in place of each maximum that
# enters them with the right sign. That is called lifting them.

# NULL if there is no such maximum at x. Otherwise a list of the variables'
# `start`, and a `recording` for each one given, which is NULL if it has no such
# maxima. The first is fn's, whose variables end at `last_of_fn`. The affine
# pieces are `rows`, with the variable that each is `of`, and the others are in
# the `curved` recordings.
lift <- function(recordings, x, is_thorough) {
  maxima <- lapply(recordings, convex_maxima, x, is_thorough)
  counts <- vapply(maxima, function(found) length(found$places), 0L)
  z <- c(x, field_of(maxima, "values"))
  lifting <- list(
    start = z[-seq_along(x)], last_of_fn = length(x) + counts[1L],
    recording = vector("list", length(recordings)), curved = list()
  )
  parts <- list()
  for (k in which(counts > 0L)) {
    run <- lifted_run(
      recordings[[k]], maxima[[k]], length(x),
      before = length(x) + sum(counts[seq_len(k - 1L)])
    )
    made <- lift_one(run, z, counts[k], recordings[[k]]$sign)
    if (is.null(made)) {
      return(NULL)
    }
    lifting$recording[k] <- list(made$recording)
    lifting$curved <- c(lifting$curved, made$curved)
    parts <- c(parts, list(made$rows))
  }
  if (length(parts) > 0L) {
    c(lifting, list(rows = join_parts(parts), of = field_of(parts, "of")))
  }
}

# Why a recording may have been given up on account of a kink.
kink_causes <- c("edge", "stuck")

convex_maxima <- function(recording, x, is_thorough) {
  find <- function() {
    .Call(ffi_convex_maxima, recording$tape, x, recording$sign, is_thorough)
  }
  if (is.null(recording) || recording$sign == 0 ||
    !(is.null(recording$reason) || isTRUE(recording$cause %in% kink_causes))) {
    return(NULL)
  }
  found <- if (!is.null(recording$read)) find()
  if (is.null(found) && !is.null(record_quietly(recording, x))) {
    found <- find()
  }
  found
}

# A function of all the variables, which gives the recording's `value`, and the
# `terms` of its maxima with the variable that each is `of`.
lifted_run <- function(recording, maxima, n, before) {
  function(z) {
    # The further parameters move every result along.
    places <- maxima$places + length(z) - n
    .Call(ffi_lift, recorder$tape, places, maxima$has_base, before)
    value <- recording$run(z[seq_len(n)])
    pieces <- .Call(ffi_pieces, recorder$tape)
    if (any(maxima$has_base)) {
      pieces$terms <- operate("subtract", pieces$terms, pieces$bases)
    }
    list(value = value, terms = pieces$terms, of = pieces$of)
  }
}

# NULL on failure. Otherwise the `recording`, the `rows` piece - variable <= 0
# for the affine pieces, and a list with any recording of the `curved` ones.
lift_one <- function(run, z, count, sign) {
  found <- NULL
  recording <- lifted_recording(z, sign = sign, function(z) {
    found <<- run(z)
    found$terms
  })
  if (is.null(recording) || length(unique(found$of)) != count) {
    return(NULL)
  }
  form <- .Call(ffi_affine_form, recording$tape, TRUE)
  .Call(ffi_finish_tape, recording$tape, found$value)
  is_curved <- is.na(form$constant)
  curved <- if (any(is_curved)) {
    list(lifted_recording(z, function(z) {
      operate("subtract", run(z)$terms[is_curved], z[found$of[is_curved]])
    }, sign = 1, of = found$of[is_curved]))
  }
  pieces <- affine(
    form$constant[!is_curved], cumsum(!is_curved)[form$i], form$j, form$v
  )
  of <- found$of[!is_curved]
  rows <- defining_part(list(pieces = pieces, of = of, before = 0L))
  rows$of <- of
  if (!any(vapply(curved, is.null, NA))) {
    list(recording = recording, rows = rows, curved = curved)
  }
}

lifted_recording <- function(z, run, sign, of = NULL) {
  recording <- new_recording(run, "fn", default_settings, sign)
  recording$may_lift <- FALSE
  recording$is_lifted <- TRUE
  recording$of <- of
  if (!is.null(record_quietly(recording, z))) recording
}
