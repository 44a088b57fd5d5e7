% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{validate}
\alias{validate}
\title{Find an analysis's bias, spread and coverage on simulated fish}
\description{
The arguments of natmort::fit() say what the analysis assumes, and 'truth' says what is
true. Classes, growth, reporting and tag losses that you do not give are the true
ones.
}
\usage{
validate(
  ..., out = NULL, workers = NULL, growth = NULL, reporting = NULL,
  classes = NULL, m = NULL, mixing = NULL, like = NULL, truth = NULL,
  replicates = NULL, releases = NULL, events = NULL, title = NULL,
  copy_inputs = NULL, seed = NULL, scheduler = NULL, shedding = NULL,
  shedding_rate = NULL, tag_mortality = NULL, reporting_se = NULL,
  shedding_se = NULL, shedding_rate_se = NULL, tag_mortality_se = NULL,
  female_growth = NULL, male_growth = NULL, sex_codes = NULL,
  length_at_age = NULL, age_unit = NULL, linf_sd = NULL, selectivity = NULL,
  prior = NULL, maturity = NULL, weight = NULL, first_mature = NULL,
  growth_se = NULL, age_classes = NULL, transition_sd = NULL, model = NULL,
  f = NULL, split = NULL, split_by = NULL, share_m = NULL, share_f = NULL,
  selectivity_peak = NULL, likelihood = NULL, smooth = NULL,
  event_effects = NULL, preset = NULL, step = NULL, substeps = NULL,
  follow = NULL, first_step = NULL, last = NULL, mixing_by = NULL,
  mixing_test = NULL, max_mixing = NULL, event = NULL, adult_length = NULL,
  intervals = NULL, log_intervals = NULL, resample = NULL, defaults = NULL,
  movement = NULL, bootstrap_replicates = NULL
)
}
\arguments{
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{workers}{Local processes. [default: all cores]}
\item{growth}{Growth, needed for sizes: LINF,K[,T0] in cm, per year and years; richards:... or schnute:...; a table of length at age; or a 'growth' result. [default: the true one] Form: \samp{LINF,K[,T0]}.}
\item{reporting}{Share of recaptured tags that are reported: a number from 0 to 1; numbers by fishery, fate, tag type or reward, as 0.6,longline=0.3; a table; or a 'reporting' result. It is required, unless 'assessment' gives it. [default: the true one]}
\item{classes}{Inner edges of the size classes, in cm. A fish on an edge is in the class above. [default: the true ones, unless the true M is a curve] Form: \samp{41,51,61}.}
\item{m}{Formula for log M, of 1, curve, size, age, time, year, season, programme, period, lorenzen, power, two-stage, spline, spline(age) or any release column, joined by +, : or *. [default: curve; size with 'classes' or an 'f' by class; without lengths, age or 1]}
\item{mixing}{Time before tagged fish are mixed: steps, a time such as 2m, auto, a table of event and mixing, or assessment. [default: the assessment's, else 1q, or 0 for a recovery matrix]}
\item{like}{A 'fit' result, whose releases, settings and estimates are copied; or a tag file, whose releases are.}
\item{truth}{Any setting of natmort::simulate(), as reporting=0.4 or mixing-months=6. Give a vector or a list for more. [default: the test ocean] Form: \samp{NAME=VALUE}.}
\item{replicates}{Simulated programmes. [default: 200]}
\item{releases}{Fish released. [default: 66000]}
\item{events}{Tagging events. [default: 48]}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{seed}{Seed of the random numbers. [default: 1]}
\item{scheduler}{Dask scheduler to use in place of local processes.}
\item{shedding}{Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03, or a 'shedding' result. [default: the true one]}
\item{shedding_rate}{Tag loss per year at liberty: a number, or numbers by tag type. [default: the true one]}
\item{tag_mortality}{Share of fish killed by tagging: a number, or numbers by tag type. [default: the true one]}
\item{reporting_se}{Standard error of 'reporting'.}
\item{shedding_se}{Standard error of 'shedding'.}
\item{shedding_rate_se}{Standard error of 'shedding_rate', per year.}
\item{tag_mortality_se}{Standard error of 'tag_mortality'.}
\item{female_growth}{Growth of females, where the sexes differ. [default: 'growth'] Form: \samp{LINF,K[,T0]}.}
\item{male_growth}{Growth of males, where the sexes differ. [default: 'growth'] Form: \samp{LINF,K[,T0]}.}
\item{sex_codes}{How the tag file writes each sex. [default: F or female, M or male] Form: \samp{FEMALE,MALE}.}
\item{length_at_age}{A point on the growth curve, in place of T0. Form: \samp{YEARS,CM}.}
\item{age_unit}{Unit of the ages in a biology table. [default: year] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{linf_sd}{Spread of individual Linf, in cm; 0 gives one growth path. [default: the true one]}
\item{selectivity}{A known shape of F: knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or dome:peak=,left=,right=; a table by length or age, and perhaps fishery and year; or assessment. [default: F is a free curve]}
\item{prior}{A 'prior' result, to join to the tags.}
\item{maturity}{Maturity by length, for two-stage or to place a prior: logistic:l50=,slope= or richards:m=,kappa=,chi=, or a table.}
\item{weight}{Weight A x L^B in kg and cm, or a table. It gives two-stage a prior on juvenile M. Form: \samp{A,B}.}
\item{first_mature}{Length at first maturity, for two-stage. [default: that at 5\% maturity]}
\item{growth_se}{Standard errors of Linf (cm) and K (per year), and their correlation if not 0. Form: \samp{LINF,K[,CORR]}.}
\item{age_classes}{Inner edges of the age classes, in years. [default: chosen from the data] Form: \samp{1,2,3}.}
\item{transition_sd}{Spread of one step's growth in the Brownie model, in cm: a number, or SD@LENGTH,SD@LENGTH. [default: from the class width and 'linf_sd']}
\item{model}{Growth along paths, or by a transition matrix. [default: attrition] One of \code{"attrition"}, \code{"brownie"}.}
\item{f}{Formula for log F, which may also have fishery, fate and effort. [default: curve+time; time with 'selectivity', or with no growth curve or ages]}
\item{split}{Dates on which the factor period changes.}
\item{split_by}{Whether period goes by the date itself or by release date. [default: calendar] One of \code{"calendar"}, \code{"release"}.}
\item{share_m}{Classes between these edges share one M, in one level only if named. Give a vector or a list for more. Form: \samp{[LEVEL:]51-71}.}
\item{share_f}{The same for F. Form: \samp{[LEVEL:]51-71}.}
\item{selectivity_peak}{No class has more F than the one with this length (or age, if F is by age).}
\item{likelihood}{Likelihood of the returns. [default: quasi-poisson] One of \code{"quasi-poisson"}, \code{"multinomial"}, \code{"negbin"}.}
\item{smooth}{Weak penalties across sizes, ages and times. [default: on] \code{TRUE} or \code{FALSE}.}
\item{event_effects}{Let each tagging event be fished harder or less than the others, by chance. [default: on with ten events or more, but off under a preset, another likelihood, smooth=FALSE, or event in 'f'] \code{TRUE} or \code{FALSE}.}
\item{preset}{A paper's settings for the chosen model; other arguments override them. One of \code{"hampton-2000"}, \code{"peatman-2022"}.}
\item{step}{Time step. [default: quarter, or the data's if coarser] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{substeps}{Parts of a step in the attrition model. [default: 3]}
\item{follow}{Time followed after release: steps, or as 4y, 16q or 48m. auto takes at least four years, enough for 99\% of the returns, and all of a recovery matrix. [default: auto]}
\item{first_step}{Share of the first step spent at liberty; or spread, for fish released all through their month, quarter or year. [default: 1 with dates or a recovery matrix, 0.5 for other data binned by step]}
\item{last}{Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the step of the file's latest return]}
\item{mixing_by}{What shares an F while mixing, within an event. [default: class] One of \code{"class"}, \code{"cohort"}.}
\item{mixing_test}{How mixing="auto" chooses. [default: aic] One of \code{"aic"}, \code{"likelihood-ratio"}.}
\item{max_mixing}{Longest period that mixing="auto" tries. [default: 1y]}
\item{event}{What shares a fate: a column, time (all releases of a step) or all. [default: the file's events, else release month and region]}
\item{adult_length}{Length at which the prior on adult M applies, in cm. [default: the mature ages, or else 0.75 of Linf; for classes, the top one]}
\item{intervals}{How the 95\% intervals are made. [default: jackknife] One of \code{"jackknife"}, \code{"bootstrap"}, \code{"profile"}, \code{"hessian"}.}
\item{log_intervals}{Make intervals of M symmetric on the log scale, as in the published models. \code{TRUE} or \code{FALSE}.}
\item{resample}{What the bootstrap draws. [default: event] One of \code{"event"}, \code{"fish"}.}
\item{defaults}{Whose defaults decide the model: 3 is this version's, and 2 those of natmort 0.1, with which older studies are repeated. [default: 3]}
\item{movement}{Give each fit a study of its fish's movement, in the area where tags were released or recaptured, or in the whole true sea. [default: places are not used] One of \code{"tagged"}, \code{"whole"}.}
\item{bootstrap_replicates}{Replicates inside each fit, if it bootstraps. [default: 200]}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{bias}{a median M is over 10\% off; a note if its intervals hold [marks rows: biased]}
\item{coverage}{with no bias, under 90\% of intervals cover [marks rows: intervals miss]}
\item{width}{a note, if the reported error is over 1.5 times the actual spread}
\item{false alarms}{over 8\% of tests find a difference in M that is not there}
\item{failed fits}{over 5\% of a design's fits fail [marks rows: fits often fail]}
\item{replicates}{there are under 20, too few for a check to fail; a note under 100}
\item{... input}{an earlier result that is an input failed a check of its own}
}}
\examples{
\dontrun{
result <- natmort::validate(like = "results", out = "validation")
}
}
