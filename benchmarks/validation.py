"""The tables of docs/validation.md: `python benchmarks/validation.py [TABLE ...]`.

Every row uses the same seed, so rows with the same truth are fitted to the same fish.
"""

import argparse
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from harness import Measurement

import natmort
from natmort.inference.lognormal import Lognormal
from natmort.inference.many_fits import run_many
from natmort.simulation.trials import scores as targets
from natmort.simulation.trials.replicate import run_replicate
from natmort.simulation.trials.settings import ValidateSettings
from natmort.simulation.trials.trial import make_trial
from natmort.simulation.trials.validate import span, summarise

# The test ocean's M and F go by class. `size_curves.py` scores the curves.
BY_CLASS = {"defaults": 2}
CHANGE = {"m": "size+period", "split": 2009}
# The paper chose its mixing period by AIC, and then compared models at that period.
PUBLISHED = {"preset": "peatman-2022", "mixing": "3m"}
# Fish of 38 cm seldom live to be adults, so the tags say little of the top class.
FEW_LARGE = {"releases": 6000, "release_length": 38, "event_length_sd": 3}
LORENZEN = {"m": 1.8, "m_at": 50, "m_power": -1}
ADULT_M, PRIOR_LOG_SD = 1.8, 0.31
ROWS = {
    "default": {},
    "attrition as published": {"preset": "peatman-2022"},
    "Brownie as published": {"preset": "peatman-2022", "model": "brownie"},
    "reporting is 0.45, taken as 0.58": {"truth": {"reporting": 0.45}, "reporting": 0.58},
    "reporting is 0.75, taken as 0.58": {"truth": {"reporting": 0.75}, "reporting": 0.58},
    "K is 0.6, taken as 0.848": {"truth": {"growth": "80.3,0.6"}, "growth": "80.3,0.848"},
    "mixing takes 9 months, taken as 3": {"truth": {"mixing_months": 9}},
    "tagging kills 15%, taken as none": {"truth": {"tag_mortality": 0.15}, "tag_mortality": 0},
    "M is smooth in size (Lorenzen)": {"truth": LORENZEN},
    "the same, fitted with `--m lorenzen`": {"truth": LORENZEN, "m": "lorenzen"},
    "the same, fitted with `--m spline`": {"truth": LORENZEN, "m": "spline"},
    "M is the same at every size, fitted with `--m 1`": {"truth": {"m": 1.5}, "m": "1"},
    "ten events": {"events": 10},
    "reporting from 200 seeded tags": {"truth": {"seeded": 200}},
    "tags alone": {"truth": FEW_LARGE},
    "no change": CHANGE,
    "rise": CHANGE | {"truth": {"m_change": 1.5}},
    "one M": PUBLISHED | {"m": "size", "f": "size", "split": 2009},
    "two M": PUBLISHED | {"m": "size:period", "f": "size", "split": 2009},
    "two F": PUBLISHED | {"m": "size", "f": "size:period", "split": 2009},
    "two of both": PUBLISHED | {"m": "size:period", "f": "size:period", "split": 2009},
}
METHODS, BREAKS = list(ROWS)[:3], list(ROWS)[3:14]


@dataclass(frozen=True)
class Study:
    replicates: int = 200
    seed: int = 1
    workers: int | None = None
    scheduler: str | None = None


@cache
def validated(row: str, study: Study) -> natmort.Result:
    if row != "tags and prior":
        return natmort.validate(**BY_CLASS | ROWS[row], **vars(study))
    settings = ValidateSettings.parse(BY_CLASS | ROWS["tags alone"] | vars(study))
    trial = make_trial(settings)
    return summarise(trial, run_many(with_prior, trial, study.replicates, settings, row))


def with_prior(trial, index, rng):
    """A correct prior is not one centred on the truth: it errs by as much as it says it may."""
    median = ADULT_M * np.exp(PRIOR_LOG_SD * rng.spawn(1)[0].standard_normal())
    inputs = replace(trial.spec.inputs, prior=Lognormal(np.log(median), PRIOR_LOG_SD))
    return run_replicate(replace(trial, spec=replace(trial.spec, inputs=inputs)), index, rng)


def m_scores(row: str, study: Study) -> pd.DataFrame:
    scores = validated(row, study).tables["scores"].frame
    return scores[scores["label"].str.match("M( |$)")]


def failed(row: str, study: Study) -> int:
    return int(validated(row, study).tables["fits"].frame["error"].astype(bool).sum())


def rejected(row: str, study: Study) -> float:
    tests = validated(row, study).tables["rejections"].frame
    return tests.query("quantity == 'M' and factor == 'period'")["rejected"].item()


def aic_alarms(study: Study) -> float:
    """How often the best of the paper's four models, by AIC, has M change."""
    rows = ("one M", "two F", "two M", "two of both")
    aic = pd.DataFrame({row: validated(row, study).tables["fits"].frame["aic"] for row in rows})
    return aic.dropna(how="all").idxmin(axis=1).isin(rows[2:]).mean()


def adult_interval(row: str, study: Study) -> float:
    """The median of the top class's upper limit over its lower."""
    fits = validated(row, study).tables["replicates"].frame
    adults = fits[fits["label"] == m_scores(row, study)["label"].iloc[-1]]
    return (adults["upper"] / adults["lower"]).median()


def in_brief(rows: list[str], study: Study) -> list[list[str]]:
    table = [["", "median M / truth", "coverage", "error / spread"]]
    for row in rows:
        name = row + (f" ({failed(row, study)} failed)" if failed(row, study) else "")
        scores = m_scores(row, study)
        spans = (("ratio", ".2f"), ("coverage", ".0%"), ("error_ratio", ".2f"))
        table.append([name, *(span(scores[column], form) for column, form in spans)])
    return table


def change_table(study: Study) -> list[list[str]]:
    return [
        ["", "truth", "finds a change in M"],
        ["default test of change", "no change", f"{rejected('no change', study):.1%}"],
        ["default test of change", "a 50% rise", f"{rejected('rise', study):.1%}"],
        ["attrition as published, by AIC", "no change", f"{aic_alarms(study):.1%}"],
    ]


def prior_table(study: Study) -> list[list[str]]:
    table = [["adult M from", "median M / truth", "coverage", "upper limit / lower"]]
    for row in ("tags alone", "tags and prior"):
        adult, width = m_scores(row, study).iloc[-1], adult_interval(row, study)
        table.append([row, f"{adult['ratio']:.2f}", f"{adult['coverage']:.0%}", f"{width:.1f}"])
    return table


TABLES = {
    "methods": lambda study: in_brief(METHODS, study),
    "change": change_table,
    "prior": prior_table,
    "breaks": lambda study: in_brief(BREAKS, study),
    "targets": lambda study: [
        ["", "measured", "target", ""],
        *([m.work, m.measured, m.target, "met" if m.met else "MISSED"] for m in measure(study)),
    ],
}


def measure(study: Study | None = None) -> list[Measurement]:
    """The rows that have targets."""
    study = study or Study()
    default, alarms = m_scores("default", study), rejected("no change", study)
    seeded = m_scores("reporting from 200 seeded tags", study)["coverage"]
    adult = m_scores("tags and prior", study)["coverage"].iloc[-1]
    alone, joined = (adult_interval(row, study) for row in ("tags alone", "tags and prior"))
    covers = f"at least {targets.LEAST_COVERAGE:.0%}"
    return [
        Measurement(
            "test ocean: median M over truth",
            span(default["ratio"], ".2f"),
            f"within {targets.LARGEST_BIAS:.0%}",
            bool((default["ratio"] - 1).abs().max() <= targets.LARGEST_BIAS),
        ),
        Measurement(
            "test ocean: coverage",
            span(default["coverage"], ".0%"),
            covers,
            bool(default["coverage"].min() >= targets.LEAST_COVERAGE),
        ),
        Measurement(
            "test ocean: median error over actual spread",
            span(default["error_ratio"], ".2f"),
            f"at most {targets.WIDEST}",
            bool(default["error_ratio"].max() <= targets.WIDEST),
        ),
        Measurement(
            "test ocean: false alarms of a change in M",
            f"{alarms:.1%}",
            f"at most {targets.MOST_FALSE_ALARMS:.0%}",
            alarms <= targets.MOST_FALSE_ALARMS,
        ),
        Measurement(
            "coverage with reporting from 200 seeded tags",
            span(seeded, ".0%"),
            covers,
            bool(seeded.min() >= targets.LEAST_COVERAGE),
        ),
        Measurement(
            "adult M with a correct prior",
            f"coverage {adult:.0%}; limits a factor of {joined:.1f} apart, against {alone:.1f}",
            f"{covers}, and narrower",
            bool(adult >= targets.LEAST_COVERAGE and joined < alone),
        ),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; all by default")
    for name, default in vars(Study()).items():
        parser.add_argument(f"--{name}", type=str if name == "scheduler" else int, default=default)
    flags = vars(parser.parse_args())
    names = flags.pop("tables") or TABLES
    if unknown := set(names) - set(TABLES):
        parser.error(f"no table is named {unknown.pop()}")
    for name in names:
        header, *rows = TABLES[name](Study(**flags))
        lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
        print(name, "", lines[0], "|---" * len(header) + "|", *lines[1:], "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
