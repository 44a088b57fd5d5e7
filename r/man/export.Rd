% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{export}
\alias{export}
\title{Hand M to an assessment model, at its ages and in its own form}
\description{
For Stock Synthesis and MULTIFAN-CL it prints lines to paste. With 'assessment' or
'into', and 'out', it also writes a copy of your control or .ini file with only M
changed; the original is never touched. A model with a Lorenzen curve, a spline or
breakpoints gets the nearest such curve. to="sam" writes nm.dat, and to="table" serves
any other program. M by size becomes M at age through the growth curve, which needs a T0
or 'length_at_age'.
}
\usage{
export(
  result, ..., out = NULL, assessment = NULL, growth = NULL,
  length_at_age = NULL, where = NULL, to = NULL, form = NULL, into = NULL,
  data = NULL, model_year_months = NULL, ages = NULL, years = NULL, title = NULL,
  copy_inputs = NULL, age_unit = NULL, column = NULL, sheet = NULL,
  length_unit = NULL, decimal = NULL, encoding = NULL, growth_se = NULL,
  smallest_fish = NULL
)
}
\arguments{
\item{result}{A result of prior, fit, compare or cohort; a table of age or length, and m; or a constant M per year. [required]}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{assessment}{A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input that no other option gives.}
\item{growth}{LINF,K[,T0] in cm and years; richards:linf=,k=,t0=,b=; schnute:l1=,l2=,a1=,a2=,k=,b=; a table of age and length; a 'growth' result; or an assessment's .ini or control file.}
\item{length_at_age}{A point on a growth curve that has no T0, in years and cm. Form: \samp{AGE,LENGTH}.}
\item{where}{Take the M with this value in a column of the result's estimates, such as programme=PTTP, sex=female, shape=lorenzen or max_age=15. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{to}{Stock Synthesis 3.30 (ss3), MULTIFAN-CL (mfcl), SAM's nm.dat (sam), or a table for any other program. [default: that of 'assessment'] One of \code{"ss3"}, \code{"mfcl"}, \code{"sam"}, \code{"table"}.}
\item{form}{Fixed M at each age; a parameter line with a lognormal prior (ss3 only); a Lorenzen curve; or the nearest curve of the model's own form. [default: by the kind of M, and of the model] One of \code{"vector"}, \code{"prior"}, \code{"lorenzen"}, \code{"own"}.}
\item{into}{Control or .ini file to copy into 'out', with only M changed. [default: that of 'assessment']}
\item{data}{Stock Synthesis data file, which gives the model's ages, sexes and time step. [default: the one beside the control file]}
\item{model_year_months}{Months between the model's ages: 3 where they are quarters. [default: from the model's files, else 12; 3 for mfcl]}
\item{ages}{Age in years of each of the model's age classes. [default: from the model's files; ss3 starts at 0, mfcl at one step] Form: \samp{FROM:TO:STEP}.}
\item{years}{First and last year of SAM's nm.dat.}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{age_unit}{Unit of the ages in a table. [default: year] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{sheet}{Sheet of a workbook. [default: the only one with data]}
\item{length_unit}{Unit of the lengths in the table. Curves and classes are always in cm. [default: cm] One of \code{"cm"}, \code{"mm"}, \code{"in"}.}
\item{decimal}{Decimal mark. [default: from the numbers] One of \code{"point"}, \code{"comma"}.}
\item{encoding}{Encoding of a text file, such as cp932. [default: from the content]}
\item{growth_se}{Standard errors of Linf (cm) and K (per year), and their correlation if not 0. Form: \samp{LINF,K[,CORR]}.}
\item{smallest_fish}{Where the smallest fish's M may be deaths from tagging: keep it, or carry the nearest trusted size's M down as 1/length. One of \code{"keep"}, \code{"length-inverse"}.}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{row-5}{the M that MULTIFAN-CL will use leaves the interval of that asked for, or its arguments for M disagree or are not understood}
\item{model M}{the M that Stock Synthesis will use leaves the interval of that asked for, or natmort cannot work it out}
\item{M in time}{a time block or trend keeps an M of its own, or cannot be worked out}
\item{adult prior}{a prior for adults is put on the M of immature fish}
\item{starter}{starter.ss takes its values from ss3.par, so the export would be ignored}
\item{version}{Stock Synthesis 3.30.25 works out this type of M differently}
\item{predators}{the model adds predators' M2 to the export, or its fleets cannot be read}
\item{time step}{nothing gives the model's time step, or the option contradicts its files}
\item{whole file}{the control or .ini file is cut short, and so is its copy}
\item{first age}{'ages' does not start at the model's first age class}
\item{smallest fish}{the M of the smallest fish may be deaths from tagging}
\item{growth units}{its growth curve is over twice as fast or slow as that of the fit}
\item{growth}{M got its ages from a growth curve that is over 15\% from the model's}
\item{assessment}{what was taken from an assessment may not be what the model uses: its files disagree, a flag is not understood, or its time step is a guess}
\item{model report}{natmort's M or length at age for an assessment is over 1\% from its own report's}
\item{... input}{an earlier result that is an input failed a check of its own}
}}
\examples{
\dontrun{
result <- natmort::export("results", assessment = "model", out = "new-m")
}
}
