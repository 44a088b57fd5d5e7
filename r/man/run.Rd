% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{run}
\alias{run}
\title{Run a whole study, step by step, into one report}
\description{
A study file names each step, its command and its settings. A later step takes an
earlier one as "@NAME". Finished steps are reused while their inputs and settings are
unchanged. Every saved result has a study.toml that repeats it.
}
\usage{
run(
  study, ..., out = NULL, title = NULL, copy_inputs = NULL, use = NULL,
  fresh = NULL, workers = NULL, scheduler = NULL
)
}
\arguments{
\item{study}{Study file, or a folder with a study.toml. [required]}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the report and each step's results. [default: the study's 'out', or NAME-results beside NAME.toml]}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{use}{Skip a step, and give this file to the steps that take it: real tags in place of simulated ones. Give a vector or a list for more. Form: \samp{STEP=FILE}.}
\item{fresh}{Run every step again, even if it is unchanged. \code{TRUE} or \code{FALSE}.}
\item{workers}{Local processes, for every step that repeats a fit. [default: each step's own, or all cores]}
\item{scheduler}{Dask scheduler for those steps, in place of local processes.}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{inputs}{An input is no longer what it was when natmort saved the study file.}
}}
\examples{
\dontrun{
result <- natmort::run("study.toml", out = "results")
}
}
