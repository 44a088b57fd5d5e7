# The methods that R's own models have.

read_result <- function(folder) {
  if (!is_one_text(folder)) refuse("'folder' must be the path of one folder that natmort saved")
  scratch <- new_folder()
  on.exit(unlink(scratch, recursive = TRUE))
  reply <- exchange(list(load = scalar(folder, "'folder'"), width = getOption("width")), scratch)
  result <- new_result(reply, scratch, given = list())
  warn_of(reply)
  result
}

is_one_text <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

# A data frame that the program works out from a result.
frame_from <- function(result, request, arguments) {
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))
  sent <- list(
    command = result$command,
    arguments = send_arguments(Filter(Negate(is.null), arguments), folder)
  )
  sent[[request]] <- send_result(result, folder, with_inputs = FALSE)
  read_frame(exchange(sent, folder)$frame, folder)
}

predict.natmort_result <- function(object, newdata = NULL, ..., length = NULL, age = NULL) {
  if (...length()) refuse("predict() takes 'length', 'age' or 'newdata'; see ?natmort_result")
  places <- list(length = unname(length), age = unname(age))
  if (!is.null(newdata)) {
    is_places <- is.data.frame(newdata) && ncol(newdata) == 1 && names(newdata) %in% names(places)
    if (!is_places || !is.null(c(length, age))) {
      refuse(
        "'newdata' must be a data frame with one column, length or age, and be given alone; or ",
        "give length = c(40, 60). The answer has rows for every level of each factor"
      )
    }
    places <- as.list(newdata)
  }
  frame_from(object, "predict", places)
}

vcov.natmort_result <- function(object, ...) {
  chkDots(...)
  object$covariance %or% refuse("this result has no covariance; its errors are in $estimates$se")
}

logLik.natmort_result <- function(object, ...) {
  chkDots(...)
  if (is.null(object$nll)) refuse("this result of natmort::", object$command, "() has no likelihood")
  df <- attr(object, "kept")$effective_parameters %or% object$n_parameters
  structure(-object$nll, df = df, class = "logLik")
}

# natmort's own, which R's formula would miss where the returns are overdispersed.
AIC.natmort_result <- function(object, ..., k = 2) {
  if (!identical(as.numeric(k), 2)) refuse("natmort gives only k = 2; leave out 'k'")
  results <- list(object, ...)
  values <- vapply(results, function(result) {
    if (!inherits(result, "natmort_result")) refuse("AIC() compares only natmort's own results")
    result$aic %or% refuse("this result of natmort::", result$command, "() has no AIC")
  }, 0)
  if (length(results) == 1) {
    return(values)
  }
  warning(warningCondition(
    paste(
      "These values rank the fits only if they share their data, mixing period and dispersion.",
      "natmort::compare() sees to that."
    ),
    class = "natmort_warning"
  ))
  df <- vapply(results, function(result) attr(stats::logLik(result), "df"), 0)
  calls <- vapply(as.list(match.call())[1 + seq_along(results)], deparse1, "")
  data.frame(df = df, AIC = values, row.names = make.unique(calls))
}

fitted.natmort_result <- function(object, ...) {
  chkDots(...)
  fitted_column(object, "expected")
}

residuals.natmort_result <- function(object, type = c("response", "pearson", "quantile"), ...) {
  chkDots(...)
  switch(match.arg(type),
    response = fitted_column(object, "observed") - fitted_column(object, "expected"),
    pearson = fitted_column(object, "pearson"),
    quantile = fitted_column(object, "quantile_residual")
  )
}

fitted_column <- function(result, name) {
  result$tables[["fitted"]][[name]] %or%
    refuse("this result of natmort::", result$command, "() has no '", name, "' in $tables$fitted")
}
