% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{prior}
\alias{prior}
\title{Give M from life history: a prior for adults, and M by age}
\description{
Adult M is lognormal around 5.4 / maximum age, and other estimators are shown beside
it when their inputs are given. 'shape' adds M by age, from a 'stock' or your own
'growth', 'maturity' and 'weight'. 'stock' alone gives every published hypothesis for
maximum age in both shapes; with 'shape', it gives the stock's own.
}
\usage{
prior(
  ..., out = NULL, title = NULL, assessment = NULL, growth = NULL, stock = NULL,
  maturity = NULL, weight = NULL, max_age = NULL, log_sd = NULL, estimator = NULL,
  shape = NULL, temperature = NULL, copy_inputs = NULL, length_at_age = NULL,
  age_unit = NULL, column = NULL, sheet = NULL, length_unit = NULL,
  decimal = NULL, encoding = NULL, growth_se = NULL, scale_ages = NULL,
  reference_age = NULL, ages = NULL, first_mature = NULL,
  model_year_months = NULL, age_at_maturity = NULL, at_length = NULL
)
}
\arguments{
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{title}{Title of the report, such as the name of the stock.}
\item{assessment}{A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input that no other option gives.}
\item{growth}{LINF,K[,T0] in cm and years; richards:linf=,k=,t0=,b=; schnute:l1=,l2=,a1=,a2=,k=,b=; a table of age and length; a 'growth' result; or an assessment's .ini or control file.}
\item{stock}{Take the biology of a yellowfin stock: yft-io, yft-atl, yft-wcpo or yft-epo. The other arguments override its parts.}
\item{maturity}{logistic:l50=,l95=, logistic:l50=,slope= or richards:m=,kappa=,chi= by length in cm; or a table.}
\item{weight}{A,B for weight = A x length^B, in kg and cm; or a table.}
\item{max_age}{Oldest age observed, in years. Several are several hypotheses: 11,18 or female=13,male=15. Form: \samp{AGE,...}.}
\item{log_sd}{Standard deviation of log M. For a maximum age, .438 is the total variance. [default: 0.31 from a maximum age, 0.85 from growth]}
\item{estimator}{The estimator that gives the prior, by its name in the side-by-side table. Several names pool them, and 'pooled' pools all. [default: hamel-cope, or then-growth without an age] Form: \samp{NAME,...}.}
\item{shape}{Give M by age too: two-stage, lorenzen (by weight), length-inverse, or several. Form: \samp{SHAPE,...}.}
\item{temperature}{Mean water temperature in ?C, for Pauly's estimator.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{length_at_age}{A point on a growth curve that has no T0, in years and cm. Form: \samp{AGE,LENGTH}.}
\item{age_unit}{Unit of the ages in a table. [default: year] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{sheet}{Sheet of a workbook. [default: the only one with data]}
\item{length_unit}{Unit of the lengths in the table. Curves and classes are always in cm. [default: cm] One of \code{"cm"}, \code{"mm"}, \code{"in"}.}
\item{decimal}{Decimal mark. [default: from the numbers] One of \code{"point"}, \code{"comma"}.}
\item{encoding}{Encoding of a text file, such as cp932. [default: from the content]}
\item{growth_se}{Standard errors of Linf (cm) and K (per year), and their correlation if not 0. Form: \samp{LINF,K[,CORR]}.}
\item{scale_ages}{Scale a Lorenzen shape so that its mean over these ages, in years, is adult M. [default: the mature ages]}
\item{reference_age}{Scale a Lorenzen shape so that M at this age, in years, is adult M.}
\item{ages}{Ages in years. [default: every quarter up to the maximum age] Form: \samp{FROM:TO:STEP}.}
\item{first_mature}{Length in cm at first maturity, L*, of the two-stage shape. [default: that of 5\% maturity]}
\item{model_year_months}{Months in one year of a Stock Synthesis model: 3 where its years are quarters. [default: from the file]}
\item{age_at_maturity}{Age in years at 50\% maturity, for Jensen's estimator. [default: from the curves]}
\item{at_length}{Length in cm at which to give the estimators that depend on size. [default: that of 50\% maturity]}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{assessment}{what was taken from an assessment may not be what the model uses: its files disagree, a flag is not understood, or its time step is a guess}
\item{model report}{natmort's M or length at age for an assessment is over 1\% from its own report's}
\item{growth-rate}{K times maximum age is under 1 [marks rows: K may be per quarter]}
\item{age-unit}{a table's ages run far past the maximum age [marks rows: ages may be quarters]}
\item{maturity}{under half of the oldest fish are mature [marks rows: few fish ever mature]}
\item{length units}{Linf looks like millimetres [marks rows: growth may be in mm]}
\item{decimal comma}{two maximum ages look like one, as 22,5 does [marks rows: age in doubt]}
\item{scaled ages}{M is scaled to fish that are mostly immature}
\item{... input}{an earlier result that is an input failed a check of its own}
}}
\examples{
\dontrun{
result <- natmort::prior(max_age = 15)
}
}
