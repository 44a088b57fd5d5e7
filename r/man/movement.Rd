% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{movement}
\alias{movement}
\title{Estimate movement and a map of fishing from the places of recapture}
\description{
Gives diffusion, or the rates between regions, and from them how much fishing each
event's fish meet as they spread. natmort::fit(movement = result) uses that, so that fish
which swim away from the fishery are not taken for dead.
}
\usage{
movement(
  tags = NULL, ..., out = NULL, column = NULL, returns = NULL, programme = NULL,
  years = NULL, where = NULL, assessment = NULL, effort = NULL, sea = NULL,
  square = NULL, title = NULL, copy_inputs = NULL, sheet = NULL,
  date_order = NULL, length_unit = NULL, decimal = NULL, encoding = NULL,
  returns_sheet = NULL, model_year_months = NULL, model_start = NULL,
  region = NULL, species = NULL, box = NULL, exclude = NULL
)
}
\arguments{
\item{tags}{Tag file with the latitude and longitude, or the region, of release and of recapture. By default that of 'assessment'.}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{returns}{Second table, of returns.}
\item{programme}{Keep these programmes' releases. Form: \samp{A,B}.}
\item{years}{Keep releases of these years.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{assessment}{A Stock Synthesis or MULTIFAN-CL folder. A return's region is then that of its fishery.}
\item{effort}{Table of effort by year (and quarter or month), place, and perhaps fishery. [default: each place is fished steadily]}
\item{sea}{Bounds in degrees of a wider sea, in which fish live on unfished. A sea that is too wide makes M too low, so the fit shows M under both. [default: where tags were released or recaptured] Form: \samp{W,E,S,N}.}
\item{square}{Width of the squares, in nautical miles. [default: from the places]}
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
\item{doubtful places}{some places cannot be right [marks rows: many wrong places]}
\item{missing places}{many releases, or a large fishery's returns, have no place [marks rows: places missing]}
\item{spread}{fish are recaptured nearer or further than the model says, by enough to move M [marks rows: fish do not spread as modelled]}
\item{spreading}{fish are recaptured no further away after a long time than at first}
\item{drift}{the fish drift steadily one way}
\item{steady movement}{fish move more, or less, the longer they are at liberty [marks rows: fish may have a home range]}
\item{large areas}{the squares or regions are too large to show much movement}
\item{effort}{the table of effort lacks months or places in which tags were recaptured}
}}
\examples{
\dontrun{
result <- natmort::movement("tags.csv", out = "movement")
}
}
