# Plain R, so that checking the package needs no other. NATMORT_PROGRAM names the program.
library(natmort, include.only = c("fit", "prior", "describe", "impact", "export", "validate"))

refused <- function(call, words) {
  error <- tryCatch(call, natmort_error = identity)
  if (!inherits(error, "natmort_error") || !grepl(words, conditionMessage(error), fixed = TRUE)) {
    stop("expected an error that says: ", words, "\ngot: ", paste(format(error), collapse = "\n"))
  }
}
near <- function(a, b, tolerance = 1e-9) isTRUE(all.equal(unname(a), b, tolerance = tolerance))
printed <- function(x) paste(utils::capture.output(print(x)), collapse = " ")
with_warnings <- function(call) {
  warnings <- list()
  value <- withCallingHandlers(call, warning = function(warning) {
    warnings[[length(warnings) + 1]] <<- warning
    invokeRestart("muffleWarning")
  })
  list(value = value, warnings = warnings)
}
libraries <- Sys.getenv("LD_LIBRARY_PATH")

# What R refuses itself.
refused(prior(15), "needs a name for each argument")
refused(prior(max_age = NA), "'max_age' contains NA")
refused(prior(max_age = numeric()), "'max_age' is empty")
refused(prior(max_age = sum), "has the class 'function'")
refused(fit("tags.csv", m = y ~ size), "nothing before the ~")
refused(describe(data.frame(tag = I(list(1, 2)))), "the column 'tag' is a list")
refused(describe(data.frame(tag = `Encoding<-`("R\xe9union", "UTF-8"))), "unknown encoding")

local({
  before <- Sys.getenv(c("NATMORT_PROGRAM", "PATH", "HOME", "USERPROFILE"))
  on.exit(do.call(Sys.setenv, as.list(before)))
  Sys.setenv(NATMORT_PROGRAM = file.path(tempdir(), "absent"))
  refused(prior(max_age = 15), "there is no such program")
  Sys.setenv(NATMORT_PROGRAM = "", PATH = tempdir(), HOME = tempdir(), USERPROFILE = tempdir())
  refused(prior(max_age = 15), "python -m pip install")
})

# The program's errors, in R's words.
refused(prior(max_age = 15, ages = 0:4), "is not FROM:TO:STEP")
refused(prior(maxage = 15), "did you mean 'max_age'?")
refused(prior(max_age = 15, log_sd = TRUE), "'log_sd' takes a number")
refused(impact(), "'results' is required")
refused(fit("tags.csv", reporting = 0.5, growth_se = c(k = 0.1, linf = 2)), "not by name")

# The methods, against the closed form: M is lognormal round 5.4 / maximum age.
age <- 15 + 1 / 3
adult <- prior(max_age = age, log_sd = c(named = 0.4))
stopifnot(
  near(coef(adult), 5.4 / age, 1e-14),
  near(confint(adult, "M")[1, ], 5.4 / age * exp(c(-1, 1) * qnorm(0.975) * 0.4), 1e-4),
  identical(rownames(confint(adult)), names(coef(adult))),
  identical(as.data.frame(adult)$quantity, "M"),
  grepl("0.352", printed(adult)),
  grepl("Hamel and Cope (2022). Fisheries Research", printed(summary(adult)), fixed = TRUE)
)
refused(confint(adult, level = 0.9), "only 95%")
refused(confint(adult, factor("Z")), "no estimate 'Z'")
stopifnot(near(coef(export(c(M = 0.3), to = "ss3"))[[1]], 0.3))
refused(confint(adult, "Z"), "no estimate 'Z'")

# Dates, factors, NA and accents arrive whole, and so does a path with spaces.
folder <- file.path(tempdir(), "tags & 'results' (2020)")
island <- "R\u00e9union"
tags <- data.frame(
  programme = factor(c(island, island, "\u6771\u4eac"), c("unused", "\u6771\u4eac", island)),
  region = c(iconv(island, "UTF-8", "latin1"), island, NA),
  # Still 2009 in UTC.
  "Date let go" = as.POSIXct("2010-01-01 06:00", tz = "Etc/GMT-12") + 0:2,
  release_length = factor(c(45, 50, 52)),
  recapture_date = as.Date(c("2010-08-20", NA, NA)),
  check.names = FALSE
)
described <- suppressWarnings(describe(
  tags,
  column = c(release_date = "Date let go"), where = list(region = island), years = 2010,
  out = folder
))
cells <- unlist(lapply(c(list(described$estimates), described$tables), lapply, as.character))
stopifnot(
  described$released == 2, described$returned == 1, island %in% cells,
  file.exists(file.path(folder, "report.html"))
)

# A fit of simulated fish, whose true M is known.
fish <- natmort::simulate(releases = 6000, events = 12, m = 1.5, f = 0.8)$tables$fish
stopifnot(nrow(fish) == 6000, inherits(fish$recapture_date, "Date"), anyNA(fish$recapture_date))
run <- with_warnings(
  fit(fish, growth = c(80.3, 0.848), reporting = 0.58, m = ~1, f = ~ size + time,
      classes = c(33, 51), resample = "fish")
)
fitted <- run$value
stopifnot(
  near(coef(fitted)[1], 1.5, 0.2),
  near(sqrt(fitted$covariance[1, 1]), fitted$estimates$se[1], 1e-6),
  any(grepl("'resample' has no effect", vapply(run$warnings, conditionMessage, "")))
)

# Growth in mm beside maturity in cm fails a check, which is a warning.
run <- with_warnings(prior(growth = c(450, 0.3, -0.5), maturity = c(l50 = 25, l95 = 30)))
failed <- Filter(function(warning) inherits(warning, "natmort_failed_check"), run$warnings)
stopifnot(length(failed) > 0, length(failed) == sum(!run$value$checks$passed))

# A result outlives its session, and is an argument of other functions.
saveRDS(fitted, kept <- tempfile())
fitted <- readRDS(kept)
exported <- suppressWarnings(export(fitted, to = "ss3", length_at_age = c(1, 45)))
stopifnot(near(coef(exported)[1], coef(fitted)[[1]], 0.01))
both <- suppressWarnings(
  impact(5.4 / age, adult, stock = "yft-wcpo", selectivity = "knife-edge:length=50", f = 0.3)
)
yields <- coef(both)[both$estimates$quantity == "yield_per_recruit"]
stopifnot(length(yields) == 2, near(yields[1], yields[[2]], 1e-6))
# This one needs the data frame that the fit was made from.
again <- suppressWarnings(validate(like = fitted, replicates = 2, workers = 1))
stopifnot(again$released == 6000)

# The methods of a model.
cells <- fitted$tables$fitted
likelihood <- logLik(fitted)
stopifnot(
  startsWith(printed(fitted), substr(fitted$verdict, 1, 20)),
  identical(rownames(vcov(fitted)), names(coef(fitted))),
  near(sqrt(vcov(fitted)[1, 1]), fitted$estimates$se[1], 1e-6),
  near(stats::fitted(fitted) + residuals(fitted), cells$observed),
  # A Poisson fit with a free level of F expects as many returns as it saw.
  near(sum(stats::fitted(fitted)), sum(cells$observed), 0.02),
  identical(residuals(fitted, "pearson"), cells$pearson),
  near(AIC(fitted), -2 * c(likelihood) / fitted$dispersion + 2 * attr(likelihood, "df"), 1e-6),
  identical(rownames(suppressWarnings(AIC(fitted, fitted))), c("fitted", "fitted.1"))
)
refused(logLik(adult), "has no likelihood")
refused(AIC(adult), "has no AIC")
refused(residuals(adult), "has no 'observed'")
refused(predict(adult, 3), "'newdata' must be a data frame")
refused(predict(adult, size = 3), "takes 'length', 'age'")

# M as 1/length, which is 5.4 / 12 at age 5, from a folder that was saved.
saved <- file.path(tempdir(), "by age")
invisible(prior(
  max_age = 12, growth = c(100, 0.3, 0), shape = "length-inverse", reference_age = 5, out = saved
))
by_age <- natmort::read_result(saved)
length_at <- function(age) 100 * (1 - exp(-0.3 * age))
stopifnot(
  near(predict(by_age, age = 1:2)$estimate, 0.45 * length_at(5) / length_at(1:2), 1e-6),
  near(predict(by_age, data.frame(length = 40))$estimate, 0.45 * length_at(5) / 40, 1e-6)
)
refused(natmort::read_result(file.path(tempdir(), "absent")), "absent")

drawing <- function(draw) {
  grDevices::pdf(file <- tempfile(), compress = FALSE, useKerning = FALSE)
  tryCatch(draw, finally = grDevices::dev.off())
  bytes <- readBin(file, "raw", file.size(file))
  function(text) length(grepRaw(text, bytes, fixed = TRUE)) > 0
}
has <- drawing({
  plot(by_age, main = "A stock", ylim = c(0, 4), yaxs = "i", xaxs = "i")
  stopifnot(near(graphics::par("usr"), c(0.25, 12, 0, 4)))
  lines(adult, col = "red")
})
stopifnot(has("(A stock)"), has("1.000 0.000 0.000 SCN"), !has("/Subtype /Image"))
invisible(drawing({
  plot(adult)
  refused(lines(by_age), "has no axis of age")
}))
stopifnot(drawing(plot(fitted, "main"))("/Subtype /Image"))

# Nothing is left behind.
stopifnot(!length(list.files(tempdir(), "^natmort-")), Sys.getenv("LD_LIBRARY_PATH") == libraries)
