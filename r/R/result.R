# What every function returns, and its methods.

new_result <- function(reply, folder, given) {
  fields <- lapply(reply$fields, simplified)
  labels <- make.unique(as.character(reply$labels))
  covariance <- if (!is.null(reply$covariance)) {
    values <- read_array(reply$covariance, folder, "double")
    matrix(values, length(labels), byrow = TRUE, dimnames = list(labels, labels))
  }
  frames <- lapply(reply$frames, read_frame, folder)
  frames$checks$passed <- as.logical(frames$checks$passed)
  tables <- lapply(reply$tables, read_frame, folder)
  kept <- list(
    labels = labels, text = reply$text, given = given, steps_folder = reply$steps_folder,
    effective_parameters = reply$effective_parameters,
    stored = read_array(reply$stored, folder, "raw")
  )
  parts <- c(frames, list(covariance = covariance, tables = tables), fields)
  structure(parts, kept = kept, class = "natmort_result")
}

# A JSON array of plain values becomes a vector.
simplified <- function(value) {
  if (!is.list(value)) {
    return(value)
  }
  is_array <- is.null(names(value)) && all(lengths(value) == 1) && !any(vapply(value, is.list, TRUE))
  if (is_array) unlist(value) else lapply(value, simplified)
}

print.natmort_result <- function(x, ...) {
  writeLines(attr(x, "kept")$text)
  invisible(x)
}

summary.natmort_result <- function(object, ...) {
  parts <- c("estimates", "assumptions", "checks", "methods", "references")
  text <- attr(object, "kept")$text
  structure(unclass(object)[parts], text = text, class = "summary.natmort_result")
}

print.summary.natmort_result <- function(x, ...) {
  section <- function(title, paragraphs, bullet = "") {
    lines <- strwrap(paste0(bullet, paragraphs), exdent = nchar(bullet))
    if (any(nzchar(paragraphs))) writeLines(c("", title, lines))
  }
  writeLines(attr(x, "text"))
  passed <- x$checks[x$checks$passed, ]
  section("Checks that passed", sprintf("%s: %s", passed$name, passed$message), "- ")
  section("Methods", x$methods)
  section("References", x$references, "- ")
  invisible(x)
}

as.data.frame.natmort_result <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(x$estimates, row.names = row.names)
}

coef.natmort_result <- function(object, ...) {
  stats::setNames(object$estimates$estimate, attr(object, "kept")$labels)
}

confint.natmort_result <- function(object, parm, level = 0.95, ...) {
  chkDots(...)
  if (!isTRUE(all.equal(level, 0.95))) refuse("natmort gives only 95% intervals; leave out 'level'")
  labels <- attr(object, "kept")$labels
  limits <- cbind(object$estimates$lower, object$estimates$upper)
  dimnames(limits) <- list(labels, c("2.5 %", "97.5 %"))
  if (missing(parm)) {
    return(limits)
  }
  if (is.factor(parm)) parm <- as.character(parm)
  if (is.character(parm)) parm <- unlist(lapply(parm, rows_named, object))
  limits[parm, , drop = FALSE]
}

rows_named <- function(name, result) {
  quantities <- result$estimates$quantity
  rows <- which(attr(result, "kept")$labels == name | quantities == name)
  if (!length(rows)) {
    refuse(
      "this result has no estimate '", name, "'; give one of names(coef(result)), or of ",
      toString(unique(quantities))
    )
  }
  rows
}
