% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{growth}
\alias{growth}
\title{Estimate growth from the length increments of tagged fish}
\description{
Gives von Bertalanffy's Linf and K, the spread of Linf between fish, and the measurement
error. natmort::fit(growth = result) uses them with their uncertainty.
}
\usage{
growth(
  tags, ..., out = NULL, column = NULL, date_order = NULL, length_unit = NULL,
  returns = NULL, programme = NULL, years = NULL, where = NULL, model = NULL,
  min_days = NULL, outliers = NULL, title = NULL, copy_inputs = NULL,
  sheet = NULL, decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, region = NULL, species = NULL,
  box = NULL, exclude = NULL
)
}
\arguments{
\item{tags}{Table of measured returns: release_length, recapture_length, and release_date with recapture_date, or days_at_liberty, or years_at_liberty. [required]}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{date_order}{Order of day, month and year. [default: from the dates] One of \code{"dmy"}, \code{"mdy"}, \code{"ymd"}.}
\item{length_unit}{Unit of the lengths in the table. Curves and classes are always in cm. [default: cm] One of \code{"cm"}, \code{"mm"}, \code{"in"}.}
\item{returns}{Second table, of returns.}
\item{programme}{Keep these programmes' releases. Form: \samp{A,B}.}
\item{years}{Keep releases of these years.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{model}{Whether Linf varies between fish, or all scatter is measurement error. [default: individual] One of \code{"individual"}, \code{"fabens"}.}
\item{min_days}{Leave out fish at liberty for fewer days. [default: 0]}
\item{outliers}{Leave out fish whose increment is more than this many sd from the curve, and refit. [default: keep all]}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{sheet}{Sheet of a workbook. [default: the only one with data]}
\item{decimal}{Decimal mark. [default: from the numbers] One of \code{"point"}, \code{"comma"}.}
\item{encoding}{Encoding of a text file, such as cp932. [default: from the content]}
\item{returns_sheet}{Sheet with the returns, in the workbook of 'returns'. [default: the only one with data]}
\item{model_year_months}{Months in one year of a Stock Synthesis model: 3 where its years are quarters. [default: from the file]}
\item{model_start}{Calendar year at which a Stock Synthesis model starts, where its years are quarters. [default: years count from the model's year 1]}
\item{region}{Keep releases in these regions. Form: \samp{6,7}.}
\item{species}{Keep this species.}
\item{box}{Keep releases inside these bounds, in degrees. Form: \samp{W,E,S,N}.}
\item{exclude}{Leave out releases with this value, or in this range, in any column, such as event=E07. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{dates}{the table gives only years, so times at liberty are rough}
\item{convergence}{no optimum was found [marks rows: did not converge]}
\item{bounds}{the data set no limit to Linf or K [marks rows: no curve]}
\item{variances}{an sd is estimated as zero}
\item{units}{a tenth of the fish are over 350 cm [marks rows: may be mm]}
\item{sample size}{there are under 30 fish [marks rows: few fish]}
\item{outliers}{some increments are far from the curve, and move it [marks rows: outliers]}
\item{shape}{residuals curve with length or time at liberty [marks rows: the curve fits poorly]}
}}
\examples{
\dontrun{
result <- natmort::growth("measured-returns.csv", min_days = 30, out = "growth")
}
}
