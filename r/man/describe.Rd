% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{describe}
\alias{describe}
\title{Show what a tag file holds, how it was read, and what looks wrong}
\description{
Gives releases and return rates by programme, year and length, times at liberty, and a
count of the rows left out for each reason. 'out' lists those rows, and the doubtful
ones.
}
\usage{
describe(
  tags, ..., out = NULL, column = NULL, sheet = NULL, date_order = NULL,
  length_unit = NULL, returns = NULL, programme = NULL, years = NULL,
  where = NULL, json = NULL, title = NULL, copy_inputs = NULL, decimal = NULL,
  encoding = NULL, returns_sheet = NULL, model_year_months = NULL,
  model_start = NULL, region = NULL, species = NULL, box = NULL, exclude = NULL
)
}
\arguments{
\item{tags}{Tag file: MULTIFAN-CL, Stock Synthesis, or a table. [required]}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{sheet}{Sheet of a workbook. [default: the only one with data]}
\item{date_order}{Order of day, month and year. [default: from the dates] One of \code{"dmy"}, \code{"mdy"}, \code{"ymd"}.}
\item{length_unit}{Unit of the lengths in the table. Curves and classes are always in cm. [default: cm] One of \code{"cm"}, \code{"mm"}, \code{"in"}.}
\item{returns}{Second table, of returns.}
\item{programme}{Keep these programmes' releases. Form: \samp{A,B}.}
\item{years}{Keep releases of these years.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{json}{Print the totals as JSON, in place of the tables. \code{TRUE} or \code{FALSE}.}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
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
\item{rows left out}{unusable rows change the share of fish returned by over 5\%}
\item{other recaptures}{beside 'returns', releases have unreadable recaptures}
\item{length codes}{a length such as 999 looks like a code for a missing value}
\item{length unit}{the median length is over 300 cm}
\item{events in another unit}{some events' lengths look like another unit}
\item{odd lengths}{some lengths are far from the rest; it fails at 1\% of the fish}
\item{fish that shrank}{returns are over a fifth shorter than released}
\item{similar names}{levels differ only in punctuation, as PS and P.S. do}
\item{events with no return}{an event has none, where the usual rate gives over 20}
\item{events with no early return}{one has many, and none in its first 11 months}
\item{more returns than releases}{a batch of one event and length or age has them}
\item{latest return}{some returns come after a gap that is too long for chance}
\item{undated returns}{over a tenth of returns have no date; it fails at a third}
\item{returns cut short}{all releases' returns stop at one time at liberty}
\item{long times at liberty}{returns come far beyond the decline of the late ones}
\item{second peak of returns}{returns rise again whole years after release}
\item{returns piled on one date}{a date has far more than the days around it}
\item{days of the month}{one day of the month has over twice its share of returns}
\item{returns}{no fish was returned, or over 90\% of all or of one event were}
\item{species}{the releases are of several species}
\item{events}{there are under 3 events}
\item{missing lengths}{over 5\% of releases have no length}
}}
\examples{
\dontrun{
result <- natmort::describe(
  "releases.xlsx",
  returns = "returns.csv",
  out = "tags"
)
}
}
