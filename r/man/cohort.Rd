% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{cohort}
\alias{cohort}
\title{M by age and sex from cohort analysis of tags}
\description{
Works each cohort's releases back from its returns, so tagged fish need not mix with
the stock. It does need heavy fishing, known reporting rates, and releases old enough
to have died out. A sex ratio by age or length separates the sexes without sexed
releases.
}
\usage{
cohort(
  tags = NULL, ..., out = NULL, title = NULL, assessment = NULL, column = NULL,
  returns = NULL, where = NULL, shedding = NULL, tag_mortality = NULL,
  growth = NULL, reporting = NULL, breaks = NULL, last = NULL, sex_ratio = NULL,
  copy_inputs = NULL, sheet = NULL, date_order = NULL, length_unit = NULL,
  decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, programme = NULL, region = NULL,
  years = NULL, species = NULL, box = NULL, exclude = NULL, fisheries = NULL,
  shedding_rate = NULL, reporting_se = NULL, shedding_se = NULL,
  shedding_rate_se = NULL, tag_mortality_se = NULL, growth_se = NULL,
  female_growth = NULL, male_growth = NULL, length_at_age = NULL,
  age_unit = NULL, linf_sd = NULL, age_from = NULL, share_reporting = NULL,
  m = NULL, by = NULL, sex_codes = NULL, terminal_exploitation = NULL,
  min_releases = NULL, step = NULL, first_step = NULL, other_m = NULL,
  sex_ratio_weight = NULL, sex_ratio_range = NULL, score_m = NULL,
  f_at_age = NULL, profile = NULL
)
}
\arguments{
\item{tags}{Tag file: MULTIFAN-CL, Stock Synthesis, or a table. By default that of 'assessment'.}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{title}{Title of the report, such as the name of the stock.}
\item{assessment}{A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input that no other option gives.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{returns}{Second table, of returns.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{shedding}{Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03, or a 'shedding' result. [default: none]}
\item{tag_mortality}{Share of fish killed by tagging: a number, or numbers by tag type. [default: none]}
\item{growth}{Growth, to turn lengths into ages: LINF,K,T0 in cm, per year and years; richards:... or schnute:...; a table of length at age; or a 'growth' result with 'length_at_age'. Form: \samp{LINF,K,T0}.}
\item{reporting}{Share of recaptured tags that are reported: a number from 0 to 1, or estimate; either of these by tag type and fishery, as 0.6,archival=0.7,archival:longline=estimate; a table; or a 'reporting' result. Required, unless 'assessment' gives it.}
\item{breaks}{Ages in years at which M levels off, maturity starts, and maturity is complete. [default: searched for] Form: \samp{1.25,3.25,6.5}.}
\item{last}{Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the step of the file's latest return]}
\item{sex_ratio}{Table of age (years) or length, females, and total or males. Each file, or each value of its source column, is a source. Give a vector or a list for more.}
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
\item{fisheries}{Table of fishery and group, to treat the fisheries of a group as one.}
\item{shedding_rate}{Tag loss per year at liberty: a number, or numbers by tag type. [default: none]}
\item{reporting_se}{Standard error of 'reporting'.}
\item{shedding_se}{Standard error of 'shedding'.}
\item{shedding_rate_se}{Standard error of 'shedding_rate', per year.}
\item{tag_mortality_se}{Standard error of 'tag_mortality'.}
\item{growth_se}{Standard errors of Linf (cm) and K (per year), and their correlation if not 0. Form: \samp{LINF,K[,CORR]}.}
\item{female_growth}{Growth of females. [default: 'growth']}
\item{male_growth}{Growth of males. [default: 'growth']}
\item{length_at_age}{A point on a growth curve that has no T0, in years and cm. Form: \samp{AGE,LENGTH}.}
\item{age_unit}{Unit of the ages in a table of growth. [default: year] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{linf_sd}{Spread of individual Linf, in cm, for a sex ratio by length. [default: a growth result's, else 6\% of Linf]}
\item{age_from}{Where release ages come from. [default: the column, and length where that is empty] One of \code{"column"}, \code{"length"}.}
\item{share_reporting}{Estimate one rate for all of these, each a tag type, a fishery or TYPE:FISHERY. Give a vector or a list for more. Form: \samp{A,B}.}
\item{m}{Shape of M by age. lorenzen goes as 1/length, and needs growth. [default: broken-stick] One of \code{"broken-stick"}, \code{"lorenzen"}, \code{"spline"}.}
\item{by}{Split cohorts by release year or sex, as well as by age and tag type. Use sex only if it was recorded at release. One of \code{"year"}, \code{"sex"}.}
\item{sex_codes}{How the tag file writes each sex. [default: F or female, M or male] Form: \samp{FEMALE,MALE}.}
\item{terminal_exploitation}{Share of a cohort's survivors that is caught in the step of its last return. [default: 1]}
\item{min_releases}{Leave out cohorts with fewer releases. [default: 1]}
\item{step}{Step of time and age. [default: quarter, or the data's if coarser] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{first_step}{Share of the first step spent at liberty. [default: 1 with dates, 0.5 for data binned by step]}
\item{other_m}{Other studies' M per year: a table of age (years) or length, m, and any se and sex; or a 'fit' result. Give a vector or a list for more.}
\item{sex_ratio_weight}{What a source's counts are multiplied by. Give a vector or a list for more. [default: 1] Form: \samp{[SOURCE=]0.01}.}
\item{sex_ratio_range}{Lengths in cm, or ages in years, to use from a source; either end may be left out. Give a vector or a list for more. [default: all] Form: \samp{[SOURCE=]110-200}.}
\item{score_m}{An M per year to score against the same data, such as an assessment's: a table of age (years), m and any sex; a result; or an assessment. Give a vector or a list for more.}
\item{f_at_age}{Table of age (years), f (per year) and any fishery, to set expected returns beside those observed.}
\item{profile}{Refit over values of one reporting rate, as archival:longline, longline=0.4,0.6,0.8 or reporting=0.3:0.9:0.1, where reporting is every rate. [default: the estimated rate that moves M most, at 20 values] Form: \samp{RATE[=VALUES]}.}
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
\item{length units}{the lengths are far above or below the curve's L-infinity}
\item{growth units}{the fish contradict the curve's pace, as with a K per quarter [marks rows: growth does not suit the fish]}
\item{... levels}{a side study lacks a level, or goes by what the fish lack}
\item{tags on a fish}{there is shedding, and fish return more tags than they had}
\item{double correction}{losses at tagging are applied to corrected releases}
\item{too many returns}{more tags came back than reporting and tag losses allow, in the file or in an event [marks rows: releases may be missing]}
\item{assessment}{what was taken from an assessment may not be what the model uses: its files disagree, a flag is not understood, or its time step is a guess}
\item{model report}{natmort's M or length at age for an assessment is over 1\% from its own report's}
\item{unknown reporting}{over 20\% of returns are from fisheries whose reporting the assessment does not know, which widens the intervals}
\item{convergence}{no optimum was found [marks rows: did not converge]}
\item{bounds}{M or an estimated reporting rate is at a limit [marks rows: at a bound]}
\item{dispersion}{the data scatter far more than by chance [marks rows: the cohorts do not fit]}
\item{reporting}{the data cannot tell M from a rate [marks rows: not told from reporting]}
\item{growth by sex}{a difference in growth explains the sex ratio as well as one in M does [marks rows: may be growth that differs by sex]}
\item{other M}{other studies conflict with the tags [marks rows: conflicts with other studies]}
\item{other M input}{another study's M was fitted to the same tags}
\item{ages}{the ages of the tagged or the sexed fish are in doubt [marks rows: ages in doubt]}
\item{age unit}{release ages look like quarters or months [marks rows: ages may be quarters]}
\item{unsexed fish}{with by="sex", they come back under half as often as the sexed}
\item{still at liberty}{returns to come would change M [marks rows: biased: still at liberty]}
\item{light fishing}{fish that escape fishing change M [marks rows: biased: light fishing]}
\item{few late returns}{single returns change M [marks rows: biased: few late returns]}
\item{like with like}{returns account for fewer fish of one region, tagger or the like, which changes M [marks rows: biased: releases differ]}
\item{... input}{an earlier result that is an input failed a check of its own}
}}
\examples{
\dontrun{
result <- natmort::cohort(
  "tags.csv",
  growth = c(200, 0.3, -0.3),
  reporting = 0.6,
  breaks = c(1.25, 3.25, 6.5),
  sex_ratio = "sexes.csv",
  out = "results"
)
}
}
