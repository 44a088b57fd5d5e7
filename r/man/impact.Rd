% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{impact}
\alias{impact}
\title{Show what each M does to MSY and other reference points}
\description{
A sensitivity check in an equilibrium age-structured model, not a stock assessment. It
gives yield and spawning biomass per recruit, MSY, F and depletion at MSY, the F
multiplier, and the yield that other fisheries lose for each tonne of small fish
caught. The biology and fishing are the same for every M. 'assessment' gives them all;
otherwise they come from the arguments, or else from the results.
}
\usage{
impact(
  results, ..., out = NULL, assessment = NULL, growth = NULL, stock = NULL,
  maturity = NULL, weight = NULL, where = NULL, selectivity = NULL, f = NULL,
  small = NULL, steepness = NULL, title = NULL, copy_inputs = NULL,
  length_at_age = NULL, age_unit = NULL, column = NULL, sheet = NULL,
  length_unit = NULL, decimal = NULL, encoding = NULL, growth_se = NULL,
  smallest_fish = NULL, model_year_months = NULL, recruit_age = NULL
)
}
\arguments{
\item{results}{Results of prior, fit, compare or cohort; tables of age or length, and m; assessments; or constant values of M per year. [required]}
\item{...}{More values of \code{results}.}
\item{out}{Folder for the tables, figures and report.}
\item{assessment}{A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input that no other option gives.}
\item{growth}{LINF,K[,T0] in cm and years; richards:linf=,k=,t0=,b=; schnute:l1=,l2=,a1=,a2=,k=,b=; a table of age and length; a 'growth' result; or an assessment's .ini or control file.}
\item{stock}{Take the biology of a yellowfin stock: yft-io, yft-atl, yft-wcpo or yft-epo. The other arguments override its parts.}
\item{maturity}{logistic:l50=,l95=, logistic:l50=,slope= or richards:m=,kappa=,chi= by length in cm; or a table.}
\item{weight}{A,B for weight = A x length^B, in kg and cm; or a table.}
\item{where}{Take the M with this value in a column of the result's estimates, such as programme=PTTP, sex=female, shape=lorenzen or max_age=15. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{selectivity}{A table of age or length, fishery and selectivity; or for one fishery knife-edge:age=, knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or dome:peak=,left=,right=. [default: the assessment's, else the F of a fit]}
\item{f}{Current F per year at a selectivity of 1: one number for every fishery, or FISHERY=F for each. Give 1 if the table gives F at age. [default: that which comes with the selectivity, else that at MSY] Form: \samp{F,...}.}
\item{small}{The fisheries that catch small fish, whose cost to the others is wanted. [default: the one that selects the youngest fish] Form: \samp{A,B}.}
\item{steepness}{Steepness of Beverton-Holt recruitment. [default: 0.8]}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{length_at_age}{A point on a growth curve that has no T0, in years and cm. Form: \samp{AGE,LENGTH}.}
\item{age_unit}{Unit of the ages in a table. [default: year] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{sheet}{Sheet of a workbook. [default: the only one with data]}
\item{length_unit}{Unit of the lengths in the table. Curves and classes are always in cm. [default: cm] One of \code{"cm"}, \code{"mm"}, \code{"in"}.}
\item{decimal}{Decimal mark. [default: from the numbers] One of \code{"point"}, \code{"comma"}.}
\item{encoding}{Encoding of a text file, such as cp932. [default: from the content]}
\item{growth_se}{Standard errors of Linf (cm) and K (per year), and their correlation if not 0. Form: \samp{LINF,K[,CORR]}.}
\item{smallest_fish}{Where the smallest fish's M may be deaths from tagging: keep it, or carry the nearest trusted size's M down as 1/length. One of \code{"keep"}, \code{"length-inverse"}.}
\item{model_year_months}{Months between the assessment's ages: 3 where they are quarters. [default: from the model's files]}
\item{recruit_age}{Age in years at which recruits are counted. [default: 0]}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{msy}{yield has no peak at an F of 0.0001 to 20 a year}
\item{baseline}{with the assessment's M and F, the F multiplier is over a fifth from its own}
\item{growth units}{its growth curve is over twice as fast or slow as that of the fit}
\item{growth}{M got its ages from a growth curve that is over 15\% from the model's}
\item{assessment}{what was taken from an assessment may not be what the model uses: its files disagree, a flag is not understood, or its time step is a guess}
\item{model report}{natmort's M or length at age for an assessment is over 1\% from its own report's}
\item{... input}{an earlier result that is an input failed a check of its own}
}}
\examples{
\dontrun{
result <- natmort::impact(
  c(0.4, 0.8),
  stock = "yft-wcpo",
  selectivity = "knife-edge:length=50",
  f = 0.3
)
}
}
