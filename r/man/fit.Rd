% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{fit}
\alias{fit}
\title{Estimate M and F from tags, by size, age or any factor}
\description{
Rates are per year and lengths in cm. The default is a tag attrition model over growth
paths, with intervals from a jackknife by tagging event.
}
\usage{
fit(
  tags = NULL, ..., out = NULL, title = NULL, column = NULL, returns = NULL,
  where = NULL, assessment = NULL, shedding = NULL, tag_mortality = NULL,
  growth = NULL, reporting = NULL, classes = NULL, m = NULL, last = NULL,
  mixing = NULL, copy_inputs = NULL, sheet = NULL, date_order = NULL,
  length_unit = NULL, decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, programme = NULL, region = NULL,
  years = NULL, species = NULL, box = NULL, exclude = NULL, fisheries = NULL,
  shedding_rate = NULL, reporting_se = NULL, shedding_se = NULL,
  shedding_rate_se = NULL, tag_mortality_se = NULL, female_growth = NULL,
  male_growth = NULL, sex_codes = NULL, length_at_age = NULL, age_unit = NULL,
  linf_sd = NULL, hooking_mortality = NULL, hooking_mortality_se = NULL,
  corrections = NULL, movement = NULL, effort = NULL, selectivity = NULL,
  prior = NULL, maturity = NULL, weight = NULL, first_mature = NULL,
  growth_se = NULL, seed = NULL, workers = NULL, scheduler = NULL,
  age_classes = NULL, transition_sd = NULL, model = NULL, f = NULL, split = NULL,
  split_by = NULL, share_m = NULL, share_f = NULL, selectivity_peak = NULL,
  likelihood = NULL, smooth = NULL, event_effects = NULL, preset = NULL,
  step = NULL, substeps = NULL, follow = NULL, first_step = NULL,
  mixing_by = NULL, mixing_test = NULL, max_mixing = NULL, event = NULL,
  adult_length = NULL, intervals = NULL, log_intervals = NULL,
  replicates = NULL, resample = NULL, profile = NULL, defaults = NULL
)
}
\arguments{
\item{tags}{Tag file: MULTIFAN-CL, Stock Synthesis, or a table. By default that of 'assessment'.}
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{title}{Title of the report, such as the name of the stock.}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{returns}{Second table, of returns.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{assessment}{A Stock Synthesis or MULTIFAN-CL folder, or any file in one. It gives each input that no other option gives.}
\item{shedding}{Share of tags shed at release: a number, numbers by tag type as dart=0.1,anchor=0.03, or a 'shedding' result. [default: none]}
\item{tag_mortality}{Share of fish killed by tagging: a number, or numbers by tag type. [default: none]}
\item{growth}{Growth, needed for sizes: LINF,K[,T0] in cm, per year and years; richards:... or schnute:...; a table of length at age; or a 'growth' result. Form: \samp{LINF,K[,T0]}.}
\item{reporting}{Share of recaptured tags that are reported: a number from 0 to 1; numbers by fishery, fate, tag type or reward, as 0.6,longline=0.3; a table; or a 'reporting' result. It is required, unless 'assessment' gives it.}
\item{classes}{Inner edges of the size classes, in cm. A fish on an edge is in the class above. [default: chosen from the data] Form: \samp{41,51,61}.}
\item{m}{Formula for log M, of 1, curve, size, age, time, year, season, programme, period, lorenzen, power, two-stage, spline, spline(age) or any release column, joined by +, : or *. [default: curve; size with 'classes' or an 'f' by class; without lengths, age or 1]}
\item{last}{Last date with complete returns, as 2018, 2018Q2, 2018-06 or 2018-06-30. [default: the step of the file's latest return]}
\item{mixing}{Time before tagged fish are mixed: steps, a time such as 2m, auto, a table of event and mixing, or assessment. [default: the assessment's, else 1q, or 0 for a recovery matrix]}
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
\item{female_growth}{Growth of females, where the sexes differ. [default: 'growth'] Form: \samp{LINF,K[,T0]}.}
\item{male_growth}{Growth of males, where the sexes differ. [default: 'growth'] Form: \samp{LINF,K[,T0]}.}
\item{sex_codes}{How the tag file writes each sex. [default: F or female, M or male] Form: \samp{FEMALE,MALE}.}
\item{length_at_age}{A point on the growth curve, in place of T0. Form: \samp{YEARS,CM}.}
\item{age_unit}{Unit of the ages in a biology table. [default: year] One of \code{"year"}, \code{"quarter"}, \code{"month"}.}
\item{linf_sd}{Spread of individual Linf, in cm; 0 gives one growth path. [default: a growth result's, else 6\% of Linf]}
\item{hooking_mortality}{Share of the fish that are caught and let go that die of it. It moves deaths from fishing and survival, and not M. [default: none]}
\item{hooking_mortality_se}{Standard error of 'hooking_mortality'.}
\item{corrections}{A 'conditions' result, to correct releases.}
\item{movement}{A 'movement' result of these tags, which says how much fishing each event's fish met.}
\item{effort}{Table of effort, for the term effort.}
\item{selectivity}{A known shape of F: knife-edge:length=, slot:min=,max=, logistic:l50=,slope= or dome:peak=,left=,right=; a table by length or age, and perhaps fishery and year; or assessment. [default: F is a free curve]}
\item{prior}{A 'prior' result, to join to the tags.}
\item{maturity}{Maturity by length, for two-stage or to place a prior: logistic:l50=,slope= or richards:m=,kappa=,chi=, or a table.}
\item{weight}{Weight A x L^B in kg and cm, or a table. It gives two-stage a prior on juvenile M. Form: \samp{A,B}.}
\item{first_mature}{Length at first maturity, for two-stage. [default: that at 5\% maturity]}
\item{growth_se}{Standard errors of Linf (cm) and K (per year), and their correlation if not 0. Form: \samp{LINF,K[,CORR]}.}
\item{seed}{Seed of the random numbers. [default: 1]}
\item{workers}{Local processes. [default: all cores]}
\item{scheduler}{Dask scheduler to use in place of local processes.}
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
\item{mixing_by}{What shares an F while mixing, within an event. [default: class] One of \code{"class"}, \code{"cohort"}.}
\item{mixing_test}{How mixing="auto" chooses. [default: aic] One of \code{"aic"}, \code{"likelihood-ratio"}.}
\item{max_mixing}{Longest period that mixing="auto" tries. [default: 1y]}
\item{event}{What shares a fate: a column, time (all releases of a step) or all. [default: the file's events, else release month and region]}
\item{adult_length}{Length at which the prior on adult M applies, in cm. [default: the mature ages, or else 0.75 of Linf; for classes, the top one]}
\item{intervals}{How the 95\% intervals are made. [default: jackknife] One of \code{"jackknife"}, \code{"bootstrap"}, \code{"profile"}, \code{"hessian"}.}
\item{log_intervals}{Make intervals of M symmetric on the log scale, as in the published models. \code{TRUE} or \code{FALSE}.}
\item{replicates}{Bootstrap replicates. [default: 1000]}
\item{resample}{What the bootstrap draws. [default: event] One of \code{"event"}, \code{"fish"}.}
\item{profile}{Refit over values of reporting, shedding, shedding-rate, tag-mortality, linf, k or linf-sd, as reporting=0.3:0.9:0.1 or reporting=0.4,0.6. Form: \samp{INPUT=VALUES}.}
\item{defaults}{Whose defaults decide the model: 3 is this version's, and 2 those of natmort 0.1, with which older studies are repeated. [default: 3]}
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
\item{corrections levels}{over 2\% of releases are in no group of 'corrections'}
\item{corrected fish}{the corrections are means over other fish, or over a factor of M or F}
\item{assessment}{what was taken from an assessment may not be what the model uses: its files disagree, a flag is not understood, or its time step is a guess}
\item{model report}{natmort's M or length at age for an assessment is over 1\% from its own report's}
\item{unknown reporting}{over 20\% of returns are from fisheries whose reporting the assessment does not know, which widens the intervals}
\item{convergence}{no optimum was found [marks rows: did not converge]}
\item{hessian}{the returns cannot tell some parameters apart [marks rows: cannot be estimated]}
\item{bounds}{a rate is near 0 or 50 a year; M there is a caution [marks rows: at a bound]}
\item{precision}{a note: an interval of M spans a factor of 50, or starts at 0}
\item{dispersion}{it is over 1.5, and the intervals treat fish as independent [marks rows: interval too narrow]}
\item{events}{there are under 3 events, or the jackknife's error of M is over 1.5 times that reported; a note with under 10 [marks rows: interval too narrow]}
\item{influence}{without one event, M would lie outside its interval [marks rows: rests on one event]}
\item{bootstrap}{over 1\% of replicates fail; past half, the jackknife is reported [marks rows: bootstrap replicates failed]}
\item{replicates}{a bootstrap has under 100 [marks rows: few replicates]}
\item{profiles}{a note: the likelihood sets no limit on one side}
\item{returns}{the fit, a level of M, or without smoothing a class, has under 20 returns after mixing [marks rows: few returns]}
\item{outgrown}{over 70\% of the time that fish spend in a class falls in the mixing period, and its M is shared, or over twice what the next class suggests [marks rows: may be tagging deaths]}
\item{smoothing}{a note: the smoothing gives over half of the variance of a class's M}
\item{capped mixing}{over 10\% of returns during mixing need more fishing than is possible}
\item{mixing period}{mixing="auto" chose the longest that it tried, and M still moves}
\item{effort}{returns came when their fishery had no effort [marks rows: returns without effort]}
\item{places}{a note: the file has places of recapture, and there is no 'movement'}
\item{split}{no time with fish lies on one side of a 'split' date}
\item{fates}{a note: only one fate is recorded, and over 5\% of returns have none}
\item{level F}{F is held level far beyond the sizes or ages tagged [marks rows: F is taken as level]}
\item{size limit}{returns stop at once, and the fish were all tagged at about one size [marks rows: may be too high]}
\item{adult M}{a note: adults are larger than the fish tagged, and there is no prior}
\item{uneven fishing}{events differ much without event effects; or with them, the lasting sd and the shared excess are both over 0.5 [marks rows: may be too high]}
\item{left-out terms}{the returns differ by a column, year, season or size that F lacks (p < 0.005), enough to move M by half its error [marks rows: F lacks a term]}
\item{time at liberty}{the decline in returns bends away from the model's (p < 0.01), enough to move M by its error [marks rows: rests on the time at liberty]}
\item{first year}{a recovery matrix's first-year returns are out of line with later ones, and that moves M [marks rows: rests on the first year]}
\item{rewards}{tags of one reward come back over 15\% more often, and share a reporting rate [marks rows: rewards differ]}
\item{lost tags}{double-tagged fish lost enough tags to move M by its error, and no shedding is given [marks rows: may be too high]}
\item{prior conflict}{the tags and the prior differ (p < 0.05), or the tags alone give an adult M of 0 [marks rows: prior conflicts with tags]}
\item{prior ages}{M has no size or age, and takes a prior that was scaled to young fish [marks rows: prior of other ages]}
\item{shape}{the tags clearly prefer a free shape of M, which lies outside this one's interval [marks rows: the tags reject its shape]}
\item{what M rests on}{another assumption moves M over 1.5 times the distance to its limit, or under three steps follow mixing [marks rows: rests on ...]}
\item{... input}{an earlier result that is an input failed a check of its own}
}}
\examples{
\dontrun{
result <- natmort::fit(
  "skj.tag",
  classes = c(41, 51, 61, 71),
  growth = c(80.3, 0.848),
  reporting = 0.58,
  out = "results"
)
}
}
