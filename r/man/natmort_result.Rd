\name{natmort_result}
\alias{natmort_result}
\alias{as.data.frame.natmort_result}
\alias{coef.natmort_result}
\alias{confint.natmort_result}
\alias{AIC.natmort_result}
\alias{fitted.natmort_result}
\alias{logLik.natmort_result}
\alias{predict.natmort_result}
\alias{residuals.natmort_result}
\alias{vcov.natmort_result}
\alias{print.natmort_result}
\alias{print.summary.natmort_result}
\alias{summary.natmort_result}
\title{The result of any natmort function}
\description{
Estimates with their uncertainty, the checks on them, and how they were made. A result can be an
argument of another function, and \code{\link{saveRDS}} keeps it for a later session, in which
\code{loadNamespace("natmort")} brings back its methods. For the report
and its files, give \code{out} when you make the result.
}
\usage{
\method{print}{natmort_result}(x, ...)
\method{summary}{natmort_result}(object, ...)
\method{predict}{natmort_result}(object, newdata = NULL, ..., length = NULL, age = NULL)
\method{vcov}{natmort_result}(object, ...)
\method{logLik}{natmort_result}(object, ...)
\method{AIC}{natmort_result}(object, ..., k = 2)
\method{fitted}{natmort_result}(object, ...)
\method{residuals}{natmort_result}(object, type = c("response", "pearson", "quantile"), ...)
\method{coef}{natmort_result}(object, ...)
\method{confint}{natmort_result}(object, parm, level = 0.95, ...)
\method{as.data.frame}{natmort_result}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{x, object}{A result.}
\item{length, age}{Lengths in cm, or ages in years. With neither, the result's own range.}
\item{newdata}{The same, as a data frame with that one column.}
\item{k}{Only 2 is available.}
\item{type}{Observed less expected, Pearson's residuals, or randomised quantile residuals. The last
  two are \code{NA} while the fish are mixing.}
\item{parm}{Rows, by their number, their name in \code{coef}, or their quantity, such as \code{"M"}.}
\item{level}{Only 0.95 is available.}
\item{row.names}{Names for the rows.}
\item{...}{More results, for \code{AIC}.}
\item{optional}{Not used.}
}
\details{
A result is a list. Its main parts are:
\describe{
\item{\code{verdict}}{One sentence: usable, usable with these cautions, or not usable.}
\item{\code{estimates}}{A data frame: \code{quantity}, the factors that apply, \code{estimate},
  \code{se}, \code{lower}, \code{upper} and \code{flag}. Where \code{flag} is not empty, it says why
  that row cannot be trusted. \code{coef} and \code{confint} do not show it.}
\item{\code{covariance}}{A matrix for the rows of \code{estimates}, or \code{NULL}.}
\item{\code{checks}, \code{assumptions}}{Data frames.}
\item{\code{tables}}{More data frames, by name, such as the \code{fish} of \code{\link{simulate}}.}
\item{\code{files}}{Texts by name, such as the lines that \code{\link{export}} gives.}
\item{\code{settings}}{The value of every argument, defaults included.}
}
Another function takes the result as natmort made it, and does not see your edits of these parts. To
use edited values, give them as a data frame.
}
\value{
\code{print} shows what the command line shows, and \code{summary} adds the checks that passed, the
methods and the references. \code{coef} gives the estimates as a named vector, \code{confint} their
intervals, \code{vcov} their covariance, and \code{as.data.frame} gives \code{estimates}.

\code{predict} gives a data frame of M per year with \code{se}, \code{lower}, \code{upper} and
\code{flag}. It has rows for every level of each factor.

\code{fitted} and \code{residuals} give a value for each row of \code{tables$fitted}.

\code{logLik} has the effective number of parameters as its \code{df}. \code{AIC} is the value that
natmort reports. For the default tag fit that is QAIC, which divides the log-likelihood by the
dispersion. To rank fits, use \code{\link{compare}}.
}
\seealso{\code{\link{plot.natmort_result}}, \code{\link{read_result}}}
\examples{
\dontrun{
result <- natmort::prior(max_age = 15)
confint(result, "M")
vcov(result)
}
}
