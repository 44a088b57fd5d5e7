"""An input for each rule of the side studies, `cohort` and `prior`."""

import numpy as np
import pandas as pd
from scipy.special import expit

import natmort
from natmort.cohorts import age_rules, bias_rules
from natmort.cohorts import rules as cohort
from natmort.experiments import growth_rules, shedding_rules
from natmort.experiments import rules as shared
from natmort.experiments.conditions import rules as conditions
from natmort.experiments.conditions.study import simulated_bias
from natmort.experiments.reporting import catch_rules, reward_rules, seeded
from natmort.priors import rules as prior


def given(tags, **settings):
    """The case of a table, which is made only when it is needed."""
    return lambda command, folder: {"tags": tags(), **settings}


def measured(fish=200, linf=100.0, noise=1.0):
    rng = np.random.default_rng(1)
    length, years = rng.uniform(0.3, 0.7, fish) * linf, rng.uniform(0.05, 2, fish)
    grown = length - (linf - length) * np.expm1(-0.3 * years) + rng.normal(0, noise, fish)
    columns = {"release_length": length, "recapture_length": grown, "years_at_liberty": years}
    return pd.DataFrame(columns)


def mistyped():
    table = measured()
    table.loc[:2, "recapture_length"] += 40
    return table


def noisy_at_first():
    table = measured()
    early = table["years_at_liberty"] < 0.5
    table.loc[early, "recapture_length"] += np.resize([2, -2], early.sum())
    return table


def double_tagged(fish=1000, kept=lambda years: 0.9 * np.exp(-0.3 * years)):
    rng = np.random.default_rng(1)
    years = rng.uniform(0, 3, fish)
    table = pd.DataFrame({"years_at_liberty": years, "tags_returned": rng.binomial(2, kept(years))})
    return table.query("tags_returned > 0")


def table(columns, *rows):
    return lambda: pd.DataFrame(rows, columns=columns.split())


def rewards(*rows):
    return table("year reward released returned", *rows)


def taggers(*rows, size=20_000):
    effects = [
        (e, name, x + y) for e, x in enumerate((-1.5, -1)) for name, y in (("A", 0), ("B", -1))
    ]
    usual = [(event, name, size, round(size * expit(logit))) for event, name, logit in effects]
    return table("event tagger count recaptured", *usual, *rows)


def equal_taggers():
    frame = pd.DataFrame({"event": "e", "tagger": range(40), "count": 4000})
    return frame.assign(recaptured=400 + np.arange(40) % 5)


def tiring_taggers():
    frame = pd.DataFrame({"event": np.arange(60) // 2, "tagger": ["A", "B"] * 30, "count": 4000})
    experience = np.random.default_rng(1).uniform(0, 1000, 60)
    return frame.assign(experience=experience, recaptured=np.rint(1200 - 0.6 * experience))


def aged(m=0.3, f=0.8, ages=(1, 2, 3, 4), fish=2000, years=14, unit=1.0):
    """The expected returns of one release, by year. `f` and `m` may be functions of age."""
    rows = []
    for age in ages:
        alive = left = fish
        for year in range(years):
            own_m, own_f = (x(age + year) if callable(x) else x for x in (m, f))
            caught = round(alive * np.exp(-own_m / 2) * -np.expm1(-own_f))
            alive, left = alive * np.exp(-own_m - own_f), left - caught
            rows.append((age * unit, f"{2000 + year}-07-01", caught))
        rows.append((age * unit, None, left))
    frame = pd.DataFrame(rows, columns=["release_age", "recapture_date", "count"])
    return frame.query("count > 0").assign(release_date="2000-01-01")


def cohorts(tags=aged, **settings):
    usual = {"reporting": 1, "step": "year", "breaks": (0, 30, 40), "true_m": 0.3}
    return given(tags, **usual | settings)


def sexed_at_recapture():
    fish = aged()
    sexed = [fish.assign(sex=sex) for sex in "FM"]
    return pd.concat([*sexed, fish[fish["recapture_date"].isna()]], ignore_index=True)


def sexes_that_grow_apart(command, folder):
    ocean = {"ocean": "bigeye", "tag_types": "archival=1", "releases": 9200, "male_m": ()}
    tables = natmort.simulate(**ocean, male_growth="210,0.3,-0.3").tables
    return {
        "tags": tables["fish"].frame,
        "sex_ratio": tables["sex-at-length"].frame,
        "growth": "200,0.3,-0.3",
        "reporting": "0.71,longline=0.47",
        "breaks": (1.25, 3.25, 6.5),
    }


def fitted_twice(command, folder):
    aged().to_csv(path := folder / "fish.csv", index=False)
    fit = natmort.fit(path, reporting=1, m="age", classes=3, f=1, step="year", mixing=0)
    return cohorts(lambda: path, other_m=fit)(command, folder)


def by_command(**cases):
    return lambda command, folder: cases[command](command, folder)


def in_whole_years(fish):
    years = np.ceil(fish.pop("years_at_liberty")).astype(int)
    return fish.assign(release_year=2000, recapture_year=2000 + years, fishery="net")


def fished_by_year():
    nets = in_whole_years(double_tagged(100)).drop(columns="tags_returned")
    lost = pd.DataFrame({"release_year": [2000] * 500})
    return pd.concat([nets, nets.assign(fishery="line"), lost], ignore_index=True)


def unmixed():
    rows = [
        ("north", "net", 90),
        ("north", "line", 10),
        ("south", "net", 30),
        ("south", "line", 70),
    ]
    rows += [(region, None, 900) for region in ("north", "south")]
    fish = table("region fishery count", *rows)().assign(release_date="2001-01-10")
    return fish.assign(recapture_date=np.where(fish["fishery"].isna(), None, "2001-06-01"))


def shed_by_tagger():
    """The tagger whose tags go at once also has the fish that are caught latest."""
    deft = double_tagged(kept=lambda years: 0.95 + 0 * years).assign(tagger="A")
    clumsy = double_tagged(kept=lambda years: 0.6 + 0 * years).assign(tagger="B")
    fish = pd.concat(
        [deft.eval("years_at_liberty = years_at_liberty / 3"), clumsy], ignore_index=True
    )
    return fish.assign(sex=np.resize(["F", "M"], len(fish)))


CATCH = pd.DataFrame({"year": [2001, 2001], "fishery": ["net", "line"], "catch": 100})
# Rounding hides the last steps to the optimum.
ABSURD = 1e12

CASES = {
    shared.dates: by_command(
        growth=given(lambda: in_whole_years(measured())),
        shedding=given(lambda: in_whole_years(double_tagged())),
        reporting=given(fished_by_year, catch=CATCH, mixing_quarters=0),
    ),
    shared.convergence: by_command(
        growth=given(lambda: measured().assign(count=ABSURD)),
        shedding=given(lambda: double_tagged(3000).assign(count=ABSURD)),
        reporting=given(
            table("fishery returns catch", ("a", 1e40, 1), ("b", 3e39, 5), ("c", 7e38, 3))
        ),
        conditions=given(taggers((0, "C", ABSURD, 0), (2, "A", ABSURD, ABSURD), size=ABSURD)),
    ),
    growth_rules.bounds: given(
        lambda: measured().eval("recapture_length = release_length * (1 + 0.2 * years_at_liberty)")
    ),
    growth_rules.variances: given(noisy_at_first),
    growth_rules.units: given(lambda: measured(linf=1000)),
    growth_rules.sample_size: given(lambda: measured(10)),
    growth_rules.outliers: given(mistyped),
    growth_rules.shape: given(
        lambda: measured().eval(
            "recapture_length = recapture_length + (release_length - 50)**2 / 50"
        )
    ),
    shedding_rules.both_tags: given(lambda: double_tagged(100).assign(tags_returned=1)),
    shedding_rules.times_at_liberty: given(lambda: double_tagged().assign(years_at_liberty=1.0)),
    shedding_rules.model: given(double_tagged, model="at-release"),
    shedding_rules.fit: given(lambda: double_tagged(kept=lambda t: np.where(t < 2, 0.9, 0.4))),
    seeded.separation: given(table("count recaptured", (50, 50))),
    seeded.confounding: given(
        table("fishery port count recaptured", ("A", "x", 90, 30), ("B", "y", 90, 50)),
        by="fishery,port",
    ),
    reward_rules.high_reward: given(
        rewards((2001, 0, 3000, 200), (2001, 5, 1000, 120), (2001, 100, 1000, 220)), high_reward=5
    ),
    reward_rules.returns: given(rewards((2001, 0, 300, 20), (2001, 9, 30, 5)), high_reward=9),
    reward_rules.bounds: given(rewards((2001, 0, 100, 22), (2001, 9, 100, 20)), high_reward=9),
    reward_rules.tags_on_fish: given(
        table("reward tags_released released returned", (0, 1, 900, 90), (9, 2, 300, 60)),
        high_reward=9,
    ),
    reward_rules.trend: given(
        rewards(
            *((2000 + n, 0, 5000, 800 - 100 * n) for n in range(6)),
            *((2000 + n, 9, 2000, 400) for n in range(6)),
        ),
        high_reward=9,
    ),
    catch_rules.enough_returns: given(table("fishery returns catch", ("a", 2, 5), ("b", 80, 9))),
    conditions.contrast: given(lambda: taggers()().assign(tagger="A")),
    conditions.best_levels: given(taggers((0, "B", 1000, 76), size=1000)),
    conditions.near_ties: given(equal_taggers),
    conditions.separation: given(taggers((0, "C", 5000, 0))),
    conditions.confounding: given(taggers((2, "C", 3000, 600))),
    conditions.modelled_share: given(taggers((2, "A", 50_000, 0))),
    conditions.experience: given(tiring_taggers, experience=True),
    simulated_bias: given(equal_taggers, study=4, draws=20, workers=1),
    cohort.convergence: cohorts(
        breaks=(0, 1, 3),
        sex_ratio=pd.DataFrame({"age": [1, 2, 3], "females": [5e39, 4e39, 4.5e39], "total": 1e40}),
    ),
    cohort.bounds: cohorts(reporting=0.5),
    cohort.dispersion: cohorts(
        lambda: pd.concat([aged(ages=(1, 3)), aged(m=0.8, ages=(2, 4))], ignore_index=True)
    ),
    cohort.reporting: cohorts(reporting="estimate"),
    cohort.growth_by_sex: sexes_that_grow_apart,
    age_rules.ages: cohorts(sex_ratio=pd.DataFrame({"age": [8, 40], "females": 50, "total": 100})),
    age_rules.unsexed_fish: cohorts(sexed_at_recapture, by="sex", breaks=(0, 1, 3)),
    cohort.other_m: cohorts(other_m=pd.DataFrame({"age": range(5), "m": [1.2, 1, 1.4, 1.1, 1.3]})),
    cohort.other_m_input: fitted_twice,
    bias_rules.still_at_liberty: cohorts(lambda: aged(years=2)),
    bias_rules.light_fishing: cohorts(lambda: aged(f=0.05, fish=20_000, years=20)),
    bias_rules.few_late_returns: cohorts(lambda: aged(m=1.0, f=0.3, fish=25, ages=range(1, 9))),
    age_rules.age_unit: cohorts(lambda: aged(unit=4, ages=range(1, 6))),
    bias_rules.like_with_like: cohorts(
        lambda: pd.concat(
            [aged().assign(region="bay"), aged(f=0.05).assign(region="coast")], ignore_index=True
        )
    ),
    shedding_rules.like_with_like: given(shed_by_tagger, by="sex"),
    seeded.like_with_like: given(
        table(
            "fishery tag_type count recaptured",
            *(("A", x, 90, 20) for x in "xy"),
            *(("B", x, 90, 70) for x in "xy"),
        ),
        by="tag_type",
    ),
    reward_rules.like_with_like: given(
        table("reward region released returned", (0, "bay", 900, 90), (9, "coast", 300, 60)),
        high_reward=9,
    ),
    catch_rules.mixed: given(unmixed, catch=CATCH, mixing_quarters=0),
    conditions.like_with_like: given(lambda: taggers()().assign(reward=[100, 0, 100, 0])),
    prior.growth_rate: lambda command, folder: {
        "max_age": 10,
        "growth": "150,0.08,-1",
        "shape": "length-inverse",
    },
    prior.age_unit: lambda command, folder: {
        "max_age": 10,
        "growth": pd.DataFrame({"age": [4, 12, 40], "length": [40, 100, 150]}),
        "shape": "length-inverse",
    },
    prior.length_units: lambda command, folder: {"growth": "450,0.3,-0.5"},
    prior.decimal_comma: lambda command, folder: {"max_age": "22,5", "true_m": 0.24},
    prior.scaled_ages: lambda command, folder: {
        "max_age": 10,
        "growth": "100,0.3,-1",
        "shape": "length-inverse",
        "reference_age": 0.5,
    },
    prior.maturity: lambda command, folder: {
        "max_age": 10,
        "growth": "100,0.3,-1",
        "maturity": "logistic:l50=105,slope=0.1",
        "shape": "length-inverse",
    },
}
