% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{conditions}
\alias{conditions}
\title{Correct releases for tagger, station, fish condition and tag placement}
\description{
A fish's correction is its chance of return over the chance it would have had under
the best conditions. natmort::fit(corrections = result) uses the corrections with their
uncertainty.
}
\usage{
conditions(
  tags, ..., out = NULL, column = NULL, returns = NULL, programme = NULL,
  where = NULL, by = NULL, best = NULL, borrow = NULL, select = NULL, random = NULL,
  write_tag = NULL, title = NULL, copy_inputs = NULL, sheet = NULL,
  date_order = NULL, length_unit = NULL, decimal = NULL, encoding = NULL,
  returns_sheet = NULL, model_year_months = NULL, model_start = NULL,
  region = NULL, years = NULL, species = NULL, box = NULL, exclude = NULL,
  seed = NULL, workers = NULL, scheduler = NULL, length_class = NULL,
  draws = NULL, min_level = NULL, min_event = NULL, min_best = NULL,
  experience = NULL, experience_cap = NULL, station_by_vessel = NULL,
  study = NULL
)
}
\arguments{
\item{tags}{Table of releases: event, recaptured or recapture_date, and any of tagger, station, condition, quality and release_length. [required]}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{returns}{Second table, of returns.}
\item{programme}{Keep these programmes' releases. Form: \samp{A,B}.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{by}{Average the corrections by these columns, within programme. Besides the table's own there are year, quarter, month and length. [default: event] Form: \samp{A,B}.}
\item{best}{Name a best level, such as tagger=ABC, or PTTP:station=stern for one programme. Give a vector or a list for more. [default: the highest tagger and station; good condition and quality] Form: \samp{COLUMN=LEVEL}.}
\item{borrow}{Give a programme the overall correction of another, such as SSAP=RTTP. Give a vector or a list for more. Form: \samp{PROGRAMME=LENDER}.}
\item{select}{Backward selection, by AIC or by five-fold cross-validation. [default: none] One of \code{"none"}, \code{"aic"}, \code{"cv"}.}
\item{random}{Random intercepts for event (with cruise fixed), tagger, or both. Form: \samp{event,tagger}.}
\item{write_tag}{Save the corrected releases for MULTIFAN-CL, as corrected.tag. \code{TRUE} or \code{FALSE}.}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{sheet}{Sheet of a workbook. [default: the only one with data]}
\item{date_order}{Order of day, month and year. [default: from the dates] One of \code{"dmy"}, \code{"mdy"}, \code{"ymd"}.}
\item{length_unit}{Unit of the lengths in the table. Curves and classes are always in cm. [default: cm] One of \code{"cm"}, \code{"mm"}, \code{"in"}.}
\item{decimal}{Decimal mark. [default: from the numbers] One of \code{"point"}, \code{"comma"}.}
\item{encoding}{Encoding of a text file, such as cp932. [default: from the content]}
\item{returns_sheet}{Sheet with the returns, in the workbook of 'returns'. [default: the only one with data]}
\item{model_year_months}{Months in one year of a Stock Synthesis model: 3 where its years are quarters. [default: from the file]}
\item{model_start}{Calendar year at which a Stock Synthesis model starts, where its years are quarters. [default: years count from the model's year 1]}
\item{region}{Keep releases in these regions. Form: \samp{6,7}.}
\item{years}{Keep releases of these years.}
\item{species}{Keep this species.}
\item{box}{Keep releases inside these bounds, in degrees. Form: \samp{W,E,S,N}.}
\item{exclude}{Leave out releases with this value, or in this range, in any column, such as event=E07. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{seed}{Seed of the random numbers. [default: 1]}
\item{workers}{Local processes. [default: all cores]}
\item{scheduler}{Dask scheduler to use in place of local processes.}
\item{length_class}{Width in cm of the classes of 'by' length and of 'write_tag'. [default: 2]}
\item{draws}{Draws of the coefficients. [default: 500]}
\item{min_level}{Releases that a tagger or other level needs to be modelled. [default: 200]}
\item{min_event}{Releases that an event needs to be modelled. [default: 30]}
\item{min_best}{Releases that a tagger or station needs to be the best. [default: 4000]}
\item{experience}{Add a spline of the number of fish that the tagger had released. \code{TRUE} or \code{FALSE}.}
\item{experience_cap}{Releases beyond which experience counts no further.}
\item{station_by_vessel}{Give each vessel its own station effects and best station. \code{TRUE} or \code{FALSE}.}
\item{study}{Simulate these releases N times, as tagged and with taggers shuffled, and report the bias and coverage of the corrections.}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{convergence}{no optimum was found [marks rows: did not converge]}
\item{contrast}{there is one tagger, or nothing with two levels}
\item{best levels}{a best level was assumed, or another beats it [marks rows: best in doubt]}
\item{near ties}{the best level's lead is partly luck [marks rows: best picked from near ties]}
\item{separation}{all or none of a level's fish came back [marks rows: perfect separation]}
\item{confounding}{a level shares too few events with the best [marks rows: effects confounded]}
\item{modelled share}{over a quarter of releases are outside the fit [marks rows: few modelled]}
\item{experience}{returns fall as experience grows [marks rows: experience in doubt]}
\item{like with like}{another column, such as the reward, always goes with the tagger [marks rows: unlike fish compared]}
\item{simulation study}{the simulated bias is clearly over 2\%, or a replicate failed}
}}
\examples{
\dontrun{
result <- natmort::conditions("releases.csv", by = "cruise", out = "conditions")
}
}
