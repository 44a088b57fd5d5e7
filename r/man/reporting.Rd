% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{reporting}
\alias{reporting}
\title{Estimate the share of recaptured tags that is reported}
\description{
From tags seeded into catches, or from tags with a high reward ('high_reward').
natmort::fit(reporting = result) uses either with its uncertainty. Catch ratios give only
one fishery's rate relative to another's.
}
\usage{
reporting(
  tags, ..., out = NULL, column = NULL, returns = NULL, where = NULL,
  method = NULL, by = NULL, high_reward = NULL, standard_reward = NULL,
  catch = NULL, fisheries = NULL, reference = NULL, title = NULL,
  copy_inputs = NULL, sheet = NULL, date_order = NULL, length_unit = NULL,
  decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, programme = NULL, region = NULL,
  years = NULL, species = NULL, box = NULL, exclude = NULL, mixing_quarters = NULL
)
}
\arguments{
\item{tags}{Table of seeded tags (recaptured, and any covariates); of releases with their reward; or of returns and catch by fishery; or a tag file, with 'catch'. [required]}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{returns}{Second table, of returns.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{method}{Kind of study. [default: from the arguments and columns] One of \code{"seeded"}, \code{"rewards"}, \code{"catch-ratio"}.}
\item{by}{Also estimate by these columns; length and year are understood too. [default: year for rewards; any that matter for seeded tags] Form: \samp{A,B}.}
\item{high_reward}{Reward, or rewards, taken as always reported.}
\item{standard_reward}{Reward on the tags whose reporting rate is wanted. [default: none, or else the lowest]}
\item{catch}{Table of catch by year (and quarter or month) and fishery.}
\item{fisheries}{Table that puts fisheries in groups.}
\item{reference}{Fishery that the others are measured against. [default: the one with most returns]}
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
\item{programme}{Keep these programmes' releases. Form: \samp{A,B}.}
\item{region}{Keep releases in these regions. Form: \samp{6,7}.}
\item{years}{Keep releases of these years.}
\item{species}{Keep this species.}
\item{box}{Keep releases inside these bounds, in degrees. Form: \samp{W,E,S,N}.}
\item{exclude}{Leave out releases with this value, or in this range, in any column, such as event=E07. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{mixing_quarters}{Mixing periods to try with 'catch', in quarters. [default: 0,1,2,3,4] Form: \samp{0,1,2}.}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{dates}{the table gives only years, so times at liberty are rough}
\item{convergence}{no optimum was found [marks rows: did not converge]}
\item{separation}{all or none of some seeded tags came back [marks rows: all or none returned]}
\item{confounding}{covariates of seeded tags always go together}
\item{like with like}{the rate of seeded tags depends on a column that it lacks [marks rows: tags differ]}
\item{high reward}{another reward came back clearly more often [marks rows: may be too high]}
\item{returns}{one reward has under 10 returns}
\item{bounds}{standard tags came back more often, so a rate is capped at 1}
\item{tags on a fish}{high-reward fish had more or fewer tags than standard ones}
\item{like with like}{the two rewards went on different fish, as in different regions [marks rows: unlike fish compared]}
\item{trend}{rates by year of release clearly rise or fall, by over a quarter}
\item{returns}{one side of a catch ratio has under 5 returns}
\item{like with like}{which fishery returns a tag depends on where, or at what size, its fish was released [marks rows: tags have not mixed]}
}}
\examples{
\dontrun{
result <- natmort::reporting("seeded.csv", by = "fishery", out = "reporting")
}
}
