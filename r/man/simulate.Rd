% Written by r/tools/generate.py from the Python settings. Do not edit.
\name{simulate}
\alias{simulate}
\title{Simulate tagged fish whose true M and F are known}
\description{
Writes fish.csv, a row per fish, which every other command reads. The estimates are
the truth.
}
\usage{
simulate(
  ..., out = NULL, ocean = NULL, releases = NULL, events = NULL,
  release_years = NULL, growth = NULL, classes = NULL, m = NULL, f = NULL,
  reporting = NULL, like = NULL, seed = NULL, title = NULL, copy_inputs = NULL,
  event_shape = NULL, first_year = NULL, return_years = NULL,
  release_length = NULL, event_length_sd = NULL, fish_length_sd = NULL,
  release_ages = NULL, programmes = NULL, regions = NULL, male_growth = NULL,
  linf_sd = NULL, transition_sd = NULL, rates_by = NULL, m_at = NULL,
  m_power = NULL, m_step = NULL, male_m = NULL, female_share = NULL, f_at = NULL,
  fishery_f = NULL, m_ratio = NULL, f_ratio = NULL, split = NULL, split_by = NULL,
  m_change = NULL, f_change = NULL, mixing_months = NULL,
  mixing_half_life = NULL, mixing_mean = NULL, mixing_sd = NULL,
  event_sd = NULL, quarter_sd = NULL, diffusion = NULL, patchiness = NULL,
  aim = NULL, school_months = NULL, fished_share = NULL, drift = NULL,
  home_range = NULL, diffusion_power = NULL, shedding = NULL,
  shedding_rate = NULL, tag_mortality = NULL, frailty = NULL, date_error = NULL,
  dates = NULL, undated = NULL, released_alive = NULL, unknown_fate = NULL,
  tag_types = NULL, sexed = NULL, double_tagged = NULL, rewards = NULL,
  seeded = NULL, measured = NULL, length_error = NULL, taggers = NULL,
  stations = NULL, damaged = NULL, badly_placed = NULL, handling_loss = NULL,
  sex_samples = NULL, column = NULL, sheet = NULL, date_order = NULL,
  length_unit = NULL, decimal = NULL, encoding = NULL, returns = NULL,
  returns_sheet = NULL, model_year_months = NULL, model_start = NULL,
  programme = NULL, region = NULL, years = NULL, species = NULL, box = NULL,
  where = NULL, exclude = NULL
)
}
\arguments{
\item{...}{Not used. Give each argument below by its full name.}
\item{out}{Folder for the tables, figures and report.}
\item{ocean}{Where the defaults come from: the test ocean; bigeye by age and sex after Maunder et al. (2010); or skipjack that swim through a patchy fishery. Other arguments override. [default: skipjack] One of \code{"skipjack"}, \code{"bigeye"}, \code{"moving"}.}
\item{releases}{Fish released. [default: 66000]}
\item{events}{Tagging events. [default: 48]}
\item{release_years}{Years of releases. [default: 6]}
\item{growth}{Growth curve, in any form that fit takes. [default: 80.3,0.848] Form: \samp{LINF,K[,T0]}.}
\item{classes}{Inner edges of the classes. [default: 41,51,61,71] Form: \samp{A,B}.}
\item{m}{M per year: one value, or one for each class. [default: 3,1.6,1.2,1.5,1.8] Form: \samp{A,B}.}
\item{f}{F per year: one value, or one for each class. [default: 0.8,1.2,1,0.7,0.5] Form: \samp{A,B}.}
\item{reporting}{Share of recaptured tags that are reported. A level is a fishery, fate, tag type, reward or programme, or several joined by ':'. [default: 0.58] Form: \samp{N[,LEVEL=N]}.}
\item{like}{Copy the releases of this tag file.}
\item{seed}{Seed of the random numbers. [default: 1]}
\item{title}{Title of the report, such as the name of the stock.}
\item{copy_inputs}{Keep copies of the input files in the 'out' folder, so that it can be repeated anywhere. Turn it off if they are confidential. [default: on] \code{TRUE} or \code{FALSE}.}
\item{event_shape}{Shape of the gamma distribution of event sizes. [default: 2]}
\item{first_year}{First year of releases. [default: 2006]}
\item{return_years}{Years of returns after the last year of releases. [default: 4]}
\item{release_length}{Mean length at release, cm. [default: 45]}
\item{event_length_sd}{Sd of events' mean lengths, cm. [default: 7]}
\item{fish_length_sd}{Sd of lengths in an event, cm. [default: 4.5]}
\item{release_ages}{Release equal numbers at these ages, in years. Lengths follow from growth if it has T0. Form: \samp{A,B}.}
\item{programmes}{Programmes, which take equal shares of the events in turn. Form: \samp{A,B}.}
\item{regions}{Regions, which take the events by turns. Form: \samp{6,7}.}
\item{male_growth}{Growth of males, if it differs. Form: \samp{LINF,K[,T0]}.}
\item{linf_sd}{Sd of individual Linf, cm. [default: 5]}
\item{transition_sd}{Make fish jump between size classes each quarter, as the Brownie model assumes, with this sd, cm.}
\item{rates_by}{Whether M and F follow length (cm) or age (years). [default: size] One of \code{"size"}, \code{"age"}.}
\item{m_at}{Make M smooth: 'm' is its value at these lengths or ages, with straight lines between. Form: \samp{A,B}.}
\item{m_power}{Make M this power of length, through one 'm' at one 'm_at'; -1 is Lorenzen's.}
\item{m_step}{Hold that smooth M level through steps of this many cm or years.}
\item{male_m}{M of males, laid out as 'm'. Form: \samp{A,B}.}
\item{female_share}{Share of females at age 0, or at release if fish have no ages. [default: 0.5]}
\item{f_at}{Make F smooth, such as a dome: 'f' or 'fishery_f' is its value at these lengths or ages, with straight lines between. Form: \samp{A,B}.}
\item{fishery_f}{A fishery and its F, in place of 'f'. Give a vector or a list for more. Form: \samp{NAME=A,B}.}
\item{m_ratio}{Multiply M, for all or for a programme, sex or tag type. Form: \samp{N[,LEVEL=N]}.}
\item{f_ratio}{The same for F. Form: \samp{N[,LEVEL=N]}.}
\item{split}{Year at whose start M or F changes.}
\item{split_by}{Change for every fish on that date, or for later releases. [default: calendar] One of \code{"calendar"}, \code{"release"}.}
\item{m_change}{M after the split over M before. [default: 1]}
\item{f_change}{The same for F. [default: 1]}
\item{mixing_months}{Months before a fish is mixed. [default: 3]}
\item{mixing_half_life}{Months in which the mixing factor then fades by half. [default: 0]}
\item{mixing_mean}{Log mean of an event's factor on F while mixing. [default: 0.3]}
\item{mixing_sd}{Its log sd. [default: 0.7]}
\item{event_sd}{Log sd of an event's factor on F after mixing. [default: 0.35]}
\item{quarter_sd}{Log sd of a calendar quarter's factor after mixing. [default: 0.3]}
\item{diffusion}{Make fish move, at this many square nautical miles a month. [default: no movement; 8000 for ocean="moving]"}
\item{patchiness}{Log sd of the lasting differences in F between places. [default: 0.8]}
\item{aim}{Vessels tag in proportion to this power of a place's F. [default: 1]}
\item{school_months}{Mean months for which a fish stays with its school. [default: 2]}
\item{fished_share}{Share of the sea that is fished. [default: 1]}
\item{drift}{Nautical miles a month that every fish is carried east, and north. Form: \samp{EAST,NORTH}.}
\item{home_range}{Make fish return towards their place of release, so that they stay within this sd of it, in nautical miles each way.}
\item{diffusion_power}{Make diffusion this power of length; 'diffusion' is then that at the mean length of release. [default: 0]}
\item{shedding}{Share of tags shed at release. Form: \samp{N[,LEVEL=N]}.}
\item{shedding_rate}{Rate at which tags are shed later, per year. Form: \samp{N[,LEVEL=N]}.}
\item{tag_mortality}{Share of fish that tagging kills. Form: \samp{N[,LEVEL=N]}.}
\item{frailty}{A further share that tagging kills, at these lengths of release, with straight lines between. A fit is not told of it. Form: \samp{CM=SHARE}.}
\item{date_error}{Sd of errors in return dates, days. [default: 0]}
\item{dates}{How finely releases and returns are dated. [default: day] One of \code{"day"}, \code{"quarter"}, \code{"year"}.}
\item{undated}{Share of returns that have no date. [default: 0]}
\item{released_alive}{Share of caught fish that are let go again without their tags. 'f' counts these too. [default: 0]}
\item{unknown_fate}{Share of returns that do not say whether the fish was kept. [default: 0]}
\item{tag_types}{Tag types and their shares of the releases. Form: \samp{NAME=SHARE}.}
\item{sexed}{Record each fish's sex. \code{TRUE} or \code{FALSE}.}
\item{double_tagged}{Share of fish given two tags. [default: 0]}
\item{rewards}{Rewards and their shares of the releases. Form: \samp{AMOUNT=SHARE}.}
\item{seeded}{Tags planted in catches, to measure reporting. [default: 0]}
\item{measured}{Share of returns that are measured. [default: 0]}
\item{length_error}{Sd of errors in those lengths, cm. [default: 2]}
\item{taggers}{Taggers, of whom four work each event. [default: 0]}
\item{stations}{Tagging stations. [default: 0]}
\item{damaged}{Share of fish released bleeding. [default: 0]}
\item{badly_placed}{Share of tags placed badly. [default: 0]}
\item{handling_loss}{Share of fish lost by each of: the worst tagger, the worst station, bleeding, and a badly placed tag. [default: 0.25]}
\item{sex_samples}{Fish sexed at each age and length, from the whole stock. [default: 0]}
\item{column}{The header of a column natmort did not recognise. Give a vector or a list for more. Form: \samp{NAME=HEADER}.}
\item{sheet}{Sheet of a workbook. [default: the only one with data]}
\item{date_order}{Order of day, month and year. [default: from the dates] One of \code{"dmy"}, \code{"mdy"}, \code{"ymd"}.}
\item{length_unit}{Unit of the lengths in the table. Curves and classes are always in cm. [default: cm] One of \code{"cm"}, \code{"mm"}, \code{"in"}.}
\item{decimal}{Decimal mark. [default: from the numbers] One of \code{"point"}, \code{"comma"}.}
\item{encoding}{Encoding of a text file, such as cp932. [default: from the content]}
\item{returns}{Second table, of returns.}
\item{returns_sheet}{Sheet with the returns, in the workbook of 'returns'. [default: the only one with data]}
\item{model_year_months}{Months in one year of a Stock Synthesis model: 3 where its years are quarters. [default: from the file]}
\item{model_start}{Calendar year at which a Stock Synthesis model starts, where its years are quarters. [default: years count from the model's year 1]}
\item{programme}{Keep these programmes' releases. Form: \samp{A,B}.}
\item{region}{Keep releases in these regions. Form: \samp{6,7}.}
\item{years}{Keep releases of these years.}
\item{species}{Keep this species.}
\item{box}{Keep releases inside these bounds, in degrees. Form: \samp{W,E,S,N}.}
\item{where}{Keep releases with this value, or in this range, in any column, such as release_length=40-. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
\item{exclude}{Leave out releases with this value, or in this range, in any column, such as event=E07. Give a vector or a list for more. Form: \samp{COLUMN=VALUE}.}
}
\details{
An argument that is \code{NULL} takes the default given above.
\link{natmort-package} says how to write each kind of value.
}
\value{A \link{natmort_result}.}
\section{Checks, and when each fails}{\describe{
\item{... input}{an earlier result that is an input failed a check of its own}
}}
\examples{
\dontrun{
result <- natmort::simulate(releases = 20000, events = 24, out = "ocean")
}
}
