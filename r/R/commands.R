# Written by r/tools/generate.py from the Python settings. Do not edit.

example <- function(
  folder = NULL, ..., out = NULL, title = NULL, copy_inputs = NULL, seed = NULL
) {
  run_command("example", environment(), list(...), "folder")
}

describe <- function(
  tags, ..., out = NULL, column = NULL, sheet = NULL, date_order = NULL,
  length_unit = NULL, returns = NULL, programme = NULL, years = NULL,
  where = NULL, json = NULL, title = NULL, copy_inputs = NULL, decimal = NULL,
  encoding = NULL, returns_sheet = NULL, model_year_months = NULL,
  model_start = NULL, region = NULL, species = NULL, box = NULL, exclude = NULL
) {
  run_command("describe", environment(), list(...), "tags")
}

fit <- function(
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
) {
  run_command("fit", environment(), list(...), "tags")
}

compare <- function(
  tags = NULL, ..., out = NULL, title = NULL, column = NULL, returns = NULL,
  where = NULL, assessment = NULL, shedding = NULL, tag_mortality = NULL,
  growth = NULL, reporting = NULL, classes = NULL, last = NULL, mixing = NULL,
  vary, copy_inputs = NULL, sheet = NULL, date_order = NULL, length_unit = NULL,
  decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, programme = NULL, region = NULL,
  years = NULL, species = NULL, box = NULL, exclude = NULL, fisheries = NULL,
  shedding_rate = NULL, reporting_se = NULL, shedding_se = NULL,
  shedding_rate_se = NULL, tag_mortality_se = NULL, female_growth = NULL,
  male_growth = NULL, sex_codes = NULL, length_at_age = NULL, age_unit = NULL,
  linf_sd = NULL, hooking_mortality = NULL, hooking_mortality_se = NULL,
  corrections = NULL, movement = NULL, effort = NULL, selectivity = NULL,
  prior = NULL, maturity = NULL, weight = NULL, first_mature = NULL,
  growth_se = NULL, seed = NULL, workers = NULL, scheduler = NULL,
  age_classes = NULL, transition_sd = NULL, model = NULL, m = NULL, f = NULL,
  split = NULL, split_by = NULL, share_m = NULL, share_f = NULL,
  selectivity_peak = NULL, likelihood = NULL, smooth = NULL,
  event_effects = NULL, preset = NULL, step = NULL, substeps = NULL,
  follow = NULL, first_step = NULL, mixing_by = NULL, mixing_test = NULL,
  max_mixing = NULL, event = NULL, adult_length = NULL, intervals = NULL,
  log_intervals = NULL, replicates = NULL, resample = NULL, profile = NULL,
  defaults = NULL
) {
  run_command("compare", environment(), list(...), "tags")
}

growth <- function(
  tags, ..., out = NULL, column = NULL, date_order = NULL, length_unit = NULL,
  returns = NULL, programme = NULL, years = NULL, where = NULL, model = NULL,
  min_days = NULL, outliers = NULL, title = NULL, copy_inputs = NULL,
  sheet = NULL, decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, region = NULL, species = NULL,
  box = NULL, exclude = NULL
) {
  run_command("growth", environment(), list(...), "tags")
}

shedding <- function(
  tags, ..., out = NULL, column = NULL, date_order = NULL, returns = NULL,
  programme = NULL, years = NULL, where = NULL, model = NULL, by = NULL,
  title = NULL, copy_inputs = NULL, sheet = NULL, length_unit = NULL,
  decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, region = NULL, species = NULL,
  box = NULL, exclude = NULL
) {
  run_command("shedding", environment(), list(...), "tags")
}

reporting <- function(
  tags, ..., out = NULL, column = NULL, returns = NULL, where = NULL,
  method = NULL, by = NULL, high_reward = NULL, standard_reward = NULL,
  catch = NULL, fisheries = NULL, reference = NULL, title = NULL,
  copy_inputs = NULL, sheet = NULL, date_order = NULL, length_unit = NULL,
  decimal = NULL, encoding = NULL, returns_sheet = NULL,
  model_year_months = NULL, model_start = NULL, programme = NULL, region = NULL,
  years = NULL, species = NULL, box = NULL, exclude = NULL, mixing_quarters = NULL
) {
  run_command("reporting", environment(), list(...), "tags")
}

conditions <- function(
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
) {
  run_command("conditions", environment(), list(...), "tags")
}

movement <- function(
  tags = NULL, ..., out = NULL, column = NULL, returns = NULL, programme = NULL,
  years = NULL, where = NULL, assessment = NULL, effort = NULL, sea = NULL,
  square = NULL, title = NULL, copy_inputs = NULL, sheet = NULL,
  date_order = NULL, length_unit = NULL, decimal = NULL, encoding = NULL,
  returns_sheet = NULL, model_year_months = NULL, model_start = NULL,
  region = NULL, species = NULL, box = NULL, exclude = NULL
) {
  run_command("movement", environment(), list(...), "tags")
}

prior <- function(
  ..., out = NULL, title = NULL, assessment = NULL, growth = NULL, stock = NULL,
  maturity = NULL, weight = NULL, max_age = NULL, log_sd = NULL, estimator = NULL,
  shape = NULL, temperature = NULL, copy_inputs = NULL, length_at_age = NULL,
  age_unit = NULL, column = NULL, sheet = NULL, length_unit = NULL,
  decimal = NULL, encoding = NULL, growth_se = NULL, scale_ages = NULL,
  reference_age = NULL, ages = NULL, first_mature = NULL,
  model_year_months = NULL, age_at_maturity = NULL, at_length = NULL
) {
  run_command("prior", environment(), list(...))
}

cohort <- function(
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
) {
  run_command("cohort", environment(), list(...), "tags")
}

simulate <- function(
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
) {
  run_command("simulate", environment(), list(...))
}

validate <- function(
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
) {
  run_command("validate", environment(), list(...))
}

power <- function(
  ..., out = NULL, workers = NULL, growth = NULL, reporting = NULL,
  classes = NULL, m = NULL, mixing = NULL, like = NULL, truth = NULL, change = NULL,
  releases = NULL, events = NULL, replicates = NULL, title = NULL,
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
) {
  run_command("power", environment(), list(...))
}

export <- function(
  result, ..., out = NULL, assessment = NULL, growth = NULL,
  length_at_age = NULL, where = NULL, to = NULL, form = NULL, into = NULL,
  data = NULL, model_year_months = NULL, ages = NULL, years = NULL, title = NULL,
  copy_inputs = NULL, age_unit = NULL, column = NULL, sheet = NULL,
  length_unit = NULL, decimal = NULL, encoding = NULL, growth_se = NULL,
  smallest_fish = NULL
) {
  run_command("export", environment(), list(...), "result")
}

impact <- function(
  results, ..., out = NULL, assessment = NULL, growth = NULL, stock = NULL,
  maturity = NULL, weight = NULL, where = NULL, selectivity = NULL, f = NULL,
  small = NULL, steepness = NULL, title = NULL, copy_inputs = NULL,
  length_at_age = NULL, age_unit = NULL, column = NULL, sheet = NULL,
  length_unit = NULL, decimal = NULL, encoding = NULL, growth_se = NULL,
  smallest_fish = NULL, model_year_months = NULL, recruit_age = NULL
) {
  run_command("impact", environment(), list(...), "results", several = TRUE)
}

run <- function(
  study, ..., out = NULL, title = NULL, copy_inputs = NULL, use = NULL,
  fresh = NULL, workers = NULL, scheduler = NULL
) {
  run_command("run", environment(), list(...), "study")
}
