# Fits event_effects.cpp by the Laplace approximation. Usage: Rscript event_effects.R CASE.json BUILD_DIR
suppressMessages(library(TMB))
args <- commandArgs(TRUE)
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
case <- jsonlite::fromJSON(args[1])
invisible(file.copy(file.path(here, "event_effects.cpp"), args[2]))
setwd(args[2])
invisible(compile("event_effects.cpp", flags = "-O2 -w", framework = "TMBad"))
dyn.load(dynlib("event_effects"))

for (name in c("level_design", "random_design", "penalty", "loss_design")) {
  case[[name]] <- methods::as(Matrix::Matrix(case[[name]], sparse = TRUE), "TsparseMatrix")
}
start <- list(
  levels = case$first_levels, loss = rep(0.1, ncol(case$loss_design)), excess = 0, log_sd = rep(-1, 4),
  curves = rep(0, ncol(case$random_design)),
  log_mixing_f = case$first_mixing, effects = matrix(0, max(case$event) + 1, ncol(case$returns) - 1),
  survivors = rep(0, max(case$event) + 1)
)
seconds <- system.time({
  model <- MakeADFun(case, start, random = c("curves", "log_mixing_f", "effects", "survivors"), DLL = "event_effects", silent = TRUE)
  is_loss <- names(model$par) == "loss"
  best <- nlminb(model$par, model$fn, model$gr, lower = ifelse(is_loss, 0, -7), upper = ifelse(is_loss, 50, 4))
  report <- sdreport(model, best$par)
})
found <- model$env$parList(best$par, model$env$last.par.best)
cat(jsonlite::toJSON(c(found[c("levels", "curves", "loss")], fit_s = sum(seconds[1:2])), auto_unbox = TRUE, digits = 6), "\n")
