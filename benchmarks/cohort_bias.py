"""Bias and coverage of `cohort` on simulated bigeye, and how often its checks fire.

    python benchmarks/cohort_bias.py [REPLICATES [WORD ...]]

prints the tables of docs/cohort.md, or only the cases whose names hold one of the words.
"""

import sys
from dataclasses import dataclass, field

import numpy as np
from harness import Measurement

import natmort
from natmort.inference.many_fits import run_many
from natmort.settings import ManyFitsSettings

REPLICATES = 100
# M_0, M_c, and adult females and males: Maunder et al. (2010), per year.
TRUTH = np.array([5.68, 0.36, 0.56, 0.40])
RATES = "archival=0.71,conventional=0.62,archival:longline=0.47,conventional:longline=0.05"
BREAKS = (1.25, 3.25, 6.5)
BIAS_CHECKS = ("still at liberty", "light fishing", "few late returns")
# One tag type, with 2,000 releases at each of 23 ages.
OCEAN = {"ocean": "bigeye", "tag_types": "archival=1", "releases": 46_000}
FIT = {"reporting": "0.71,longline=0.47", "breaks": BREAKS}
BOTH_TYPES = {"tag_types": "archival=0.5,conventional=0.5", "releases": 92_000}
LOSSES = {"shedding": "conventional=0.03", "shedding_rate": "conventional=0.1"}


@dataclass(frozen=True)
class Case:
    name: str
    ocean: dict = field(default_factory=dict)
    fit: dict = field(default_factory=dict)
    sex_ratio: str = "sex-at-age"


def escaping(age: float) -> Case:
    ocean = {"classes": [age], "f": [0.8, 0.0], "reporting": 0.6}
    return Case(f"no fishing from age {age:g}", ocean, {"reporting": 0.6})


CASES = [
    Case("F 0.8"),
    Case("F 0.8, both tag types", BOTH_TYPES, {"reporting": RATES, **LOSSES}),
    Case("F 0.8, breaks searched for", fit={"breaks": None}),
    Case("F 0.8, unmixed and uneven", {"mixing_months": 6, "event_sd": 0.35, "quarter_sd": 0.3}),
    Case("F 0.8, sex ratio by length", fit={"growth": "200,0.3,-0.3"}, sex_ratio="sex-at-length"),
    Case("F 0.8, ages from lengths", fit={"growth": "200,0.3,-0.3", "age_from": "length"}),
    Case("F 0.8, every rate free", BOTH_TYPES, {"reporting": "estimate", **LOSSES}),
    Case("200 releases an age", {"releases": 4600}),
    Case("30 releases an age", {"releases": 690}),
    *(Case(f"F {f:g}", {"f_ratio": f / 0.8, "return_years": 22}) for f in (0.4, 0.2, 0.1)),
    *(escaping(age) for age in (10, 9, 8)),
    *(Case(f"returns end {n} years after the last release", {"return_years": n}) for n in (4, 2)),
]


def replicate(case: Case, index: int, rng: np.random.Generator) -> dict:
    tables = natmort.simulate(**OCEAN | case.ocean, seed=int(rng.integers(2**31))).tables
    sex_ratio = tables[case.sex_ratio].frame
    result = natmort.cohort(tables["fish"].frame, sex_ratio=sex_ratio, **FIT | case.fit)
    rows = result.estimates[result.estimates["quantity"].isin(["M_0", "M_c", "M_adult"])]
    values = rows[["estimate", "lower", "upper"]].to_numpy()
    # A search can end with the first break at the youngest release, which leaves no M_0.
    values = np.vstack([np.full((4 - len(values), 3), np.nan), values])
    spoken = [check.name for check in result.checks if check.outcome != "passed"]
    return {"values": values, "spoken": spoken}


@dataclass(frozen=True)
class Summary:
    bias: np.ndarray
    coverage: np.ndarray
    # The share of fits in which a check for bias notes or fails, and in which any check does.
    warned: float
    doubted: float


def summarise(case: Case, replicates: int) -> Summary:
    outcomes = run_many(replicate, case, replicates, ManyFitsSettings(), label=case.name)
    if errors := [outcome.error for outcome in outcomes if outcome.error]:
        raise RuntimeError(f"{case.name}: {len(errors)} fits failed, the first with {errors[0]}")
    estimate, lower, upper = np.array([outcome.value["values"] for outcome in outcomes]).T
    spoken = [set(outcome.value["spoken"]) for outcome in outcomes]
    return Summary(
        bias=np.nanmedian(estimate, axis=1) / TRUTH - 1,
        coverage=((lower <= TRUTH[:, None]) & (TRUTH[:, None] <= upper)).mean(axis=1),
        warned=float(np.mean([not names.isdisjoint(BIAS_CHECKS) for names in spoken])),
        doubted=float(np.mean([bool(names) for names in spoken])),
    )


def measure() -> list[Measurement]:
    cases = {case.name: case for case in CASES}
    heavy, light, escape = (
        summarise(cases[name], REPLICATES) for name in ("F 0.8", "F 0.1", "no fishing from age 8")
    )
    worst = np.abs(heavy.bias[1:]).max()
    rows = [
        Measurement(
            "cohort: worst median bias of M_c and adult M", f"{worst:.1%}", "10%", worst < 0.1
        ),
        Measurement("cohort: least coverage of 95% intervals", f"{heavy.coverage.min():.0%}"),
    ]
    for name, summary in (("F of 0.1", light), ("old fish escaping", escape)):
        measured = f"fires in {summary.warned:.0%}, with a bias of {summary.bias.max():.0%}"
        work = f"cohort: check for bias under {name}"
        rows.append(Measurement(work, measured, "fires", summary.warned >= 0.9))
    return rows


if __name__ == "__main__":
    count, words = int(sys.argv[1]) if sys.argv[1:] else REPLICATES, sys.argv[2:] or [""]
    print("| case | bias, % | coverage, % | bias check fires, % | any check fires, % |")
    for case in (case for case in CASES if any(word in case.name for word in words)):
        found = summarise(case, count)
        bias = ", ".join(f"{round(100 * value):+d}" for value in found.bias)
        coverage = ", ".join(f"{100 * value:.0f}" for value in found.coverage)
        fired = f"{100 * found.warned:.0f} | {100 * found.doubted:.0f}"
        print(f"| {case.name} | {bias} | {coverage} | {fired} |", flush=True)
