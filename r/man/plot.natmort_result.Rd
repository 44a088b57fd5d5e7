\name{plot.natmort_result}
\alias{plot.natmort_result}
\alias{lines.natmort_result}
\title{Draw a result}
\description{
Draws M and its 95\% interval with R's own graphics, so that you can add to the plot. Where M is
marked as doubtful, its line is dotted. \code{lines} adds another result's M.

With \code{name}, or for a result that has no M, \code{plot} shows one of natmort's own figures as an
image.
}
\usage{
\method{plot}{natmort_result}(x, name = NULL, ..., by = NULL, xlim = NULL, ylim = NULL,
  xlab = NULL, ylab = "M (per year)", log = "", col = NULL, lwd = 2,
  legend = "topright")
\method{lines}{natmort_result}(x, ..., by = NULL, col = NULL, lwd = 2)
}
\arguments{
\item{x}{A result.}
\item{name}{\code{"main"}, or a figure's name in the saved folder \file{figures}.}
\item{by}{\code{"length"} or \code{"age"}. The default is the one that the result's M goes by. For
  \code{lines} it is that of the plot, if natmort drew it.}
\item{xlim, ylim, xlab, ylab, log, ...}{As for \code{\link[graphics]{plot.default}}, such as
  \code{main}.}
\item{col, lwd}{A colour for each curve, and the width of the lines.}
\item{legend}{Where to put the legend, or \code{FALSE} for none.}
}
\value{The result, invisibly. \code{\link{predict.natmort_result}} gives the numbers that are drawn.}
\examples{
\dontrun{
result <- natmort::prior(stock = "yft-wcpo", shape = "lorenzen")
plot(result, main = "Yellowfin", ylim = c(0, 2))
lines(c(0, 15), c(0.8, 0.8))
plot(result, "estimators")
}
}
