% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{example}
\alias{example}
\title{Try natmort on simulated fish, and see the truth beside each estimate}
\description{
Writes the tags and a study file into a folder, runs the study, and saves its report
there.
}
\usage{
example(
  folder = NULL, ..., out = NULL, title = NULL, copy_inputs = NULL, seed = NULL
)
}
\arguments{
\item{folder}{Folder for the tags, the study file and the results. [default: natmort-example]}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{seed}{Seed of the random numbers. [default: 1]}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\examples{
\dontrun{
result <- natmort::example()
}
}
