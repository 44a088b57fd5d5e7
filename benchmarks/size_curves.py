"""The default curve of M, on fish that outgrow the gear: `python benchmarks/size_curves.py`.

80,000 fish that move are tagged at about 45 cm in 32 events, and grow far beyond that.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

import natmort
from natmort.data.tags import read_tags
from natmort.inference.many_fits import run_many
from natmort.inference.rules import judge
from natmort.settings import ManyFitsSettings
from natmort.simulation.ocean import make_ocean
from natmort.simulation.programme import run_programme
from natmort.simulation.settings import OceanSettings
from natmort.tags.fitted import fit_model
from natmort.tags.planning.spec import read_spec
from natmort.tags.rules import shape
from natmort.tags.rules.judging import judge_fit
from natmort.tags.settings import FitSettings

LINF, K, REPORTING = 159.0, 0.349, 0.58
# The simulator is given each curve at every centimetre.
LENGTHS = np.arange(9.0, 201.0)
PRIOR_LOG_SD = 0.31
LEAST_COVERAGE, MARGIN, LEAST_HONEST, MOST_FALSE_ALARMS = 0.88, 0.02, 0.9, 0.1


def dome(length, width=38.0):
    """F peaks at 50 cm, and with the usual width falls to a seventh by 110 cm."""
    rising = np.exp(-(((length - 50) / 14) ** 2))
    return 0.6 * np.where(
        length < 50, rising, 0.06 + 0.94 * np.exp(-(((length - 50) / width) ** 2))
    )


def level(length):
    return 0.6 * np.exp(-((np.minimum(length - 45, 0) / 14) ** 2))


def lorenzen(length):
    return 44 / length


def trough(length):
    """1, 0.35, 0.5 and 1 a year, in classes of 10 cm from 41 cm, and then as 1/length."""
    by_class = np.array([1.0, 0.35, 0.5, 1.0])[np.searchsorted([51, 61, 71], length, "right")]
    return by_class * np.clip(1, 41 / length, None) * np.minimum(81 / length, 1)


def senescent(length):
    """Lowest at three years and 100 cm, and rising with the square of age."""
    age = -np.log(1 - np.minimum(length / LINF, 0.97)) / K
    return lorenzen(length) + 0.02 * age**2


@dataclass(frozen=True)
class Stock:
    m: Callable = lorenzen
    f: Callable = dome
    frail: bool = False
    growth: tuple[float, float] = (LINF, K)
    scored: tuple[float, ...] = (45, 55, 70, 100, 130)
    # The error that a first version of the model had, which is the mark to beat.
    first_error: float | None = None
    # Whether M goes as 1/length, so that a failed test of shape is a false alarm.
    right_shape: bool = True

    def true_m(self, length):
        return np.interp(length, LENGTHS, np.minimum(self.m(LENGTHS), 20))

    def truth(self) -> dict:
        """Keywords of `natmort.simulate`."""
        truth = {
            "ocean": "moving", "releases": 80_000, "reporting": REPORTING,
            "growth": list(self.growth), "linf_sd": 0.06 * self.growth[0],
            "event_length_sd": 5.0, "fish_length_sd": 5.0,
            "m_at": list(LENGTHS), "m": list(self.true_m(LENGTHS)),
            "f_at": list(LENGTHS), "f": list(self.f(LENGTHS)),
        }  # fmt: skip
        if self.frail:
            truth["frailty"] = {cm: 0.7 / (1 + np.exp((cm - 36) / 2.5)) for cm in range(15, 66)}
        return truth

    def fish(self, rng: np.random.Generator) -> pd.DataFrame:
        """One programme's table, without the places that a fit would mention."""
        table = run_programme(make_ocean(OceanSettings.parse(self.truth())), rng).table()
        return table.drop(columns=table.filter(regex="itude$|tag_id").columns)

    def inputs(self) -> dict:
        """Keywords of `natmort.fit`."""
        return {"growth": list(self.growth), "reporting": REPORTING}


STOCKS = {
    "dome": Stock(first_error=0.20),
    "dome, frail": Stock(frail=True, first_error=0.24),
    "level": Stock(f=level, first_error=0.09),
    "old fish die": Stock(
        lambda length: lorenzen(length) + 0.5 / (1 + np.exp((110 - length) / 4)),
        frail=True, first_error=0.37, right_shape=False,
    ),
    "steep": Stock(
        lambda length: 0.45 + 2.5 * (length / 35) ** -5.0, first_error=0.20, right_shape=False
    ),
    "skipjack": Stock(
        lambda length: 77 / length, lambda length: dome(length, 18.0), frail=True,
        growth=(80.3, 0.848), scored=(45, 55, 65, 75), first_error=0.13,
    ),
    "trough": Stock(trough, scored=(45, 55, 65, 75, 100, 130), right_shape=False),
    "rises with age": Stock(senescent, right_shape=False),
}  # fmt: skip


def right_prior(stock: Stock, rng: np.random.Generator) -> dict:
    """A right prior is not centred on the truth: it errs by as much as it says it may."""
    length = stock.scored[-1]
    adult_m = stock.true_m(length) * np.exp(PRIOR_LOG_SD * rng.standard_normal())
    return {"prior": natmort.prior(max_age=5.4 / adult_m), "adult_length": length}


def replicate(task: tuple[str, bool], index: int, rng: np.random.Generator) -> pd.DataFrame:
    """M at each size scored, beside the truth."""
    name, with_prior = task
    stock = STOCKS[name]
    fish = stock.fish(rng)
    prior = right_prior(stock, rng) if with_prior else {}
    # As `natmort.fit`, without the refits and tables that no score needs.
    settings = FitSettings.parse({"tags": fish, **stock.inputs(), **prior})
    records = read_tags(settings)
    fit = fit_model(read_spec(settings, records).plan_for(records))
    judged, of_shape = judge_fit(fit, refit=False), judge(fit, shape.RULES)
    marked = pd.DataFrame({"flag": judged.flags})
    of_shape.mark_rows(marked)
    checks, gives = (*judged.checks, *of_shape.checks), fit.mortality(marked["flag"]).to_json()
    result = natmort.Result(
        command="fit",
        estimates=marked,
        checks=checks,
        _gives={"m": gives},
        settings=fit.plan.resolved_settings(),
    )
    failed = [check.name for check in checks if not check.passed]
    return result.predict(length=list(stock.scored)).assign(
        truth=stock.true_m(stock.scored),
        replicate=index,
        converged=fit.converged,
        shape_failed=any("shape" in name for name in failed),
        failed="; ".join(failed),
    )


def replicates_of(name: str, count: int, *, with_prior=False, **many) -> tuple[pd.DataFrame, int]:
    """The rows of every replicate, and the number of fits that failed."""
    outcomes = run_many(replicate, (name, with_prior), count, ManyFitsSettings(**many), name)
    worked = [outcome.value for outcome in outcomes if outcome.error is None]
    if not worked:
        raise RuntimeError(outcomes[0].error)
    return pd.concat(worked), count - sum(rows["converged"].all() for rows in worked)


def score(name: str, fits: pd.DataFrame, lost: int, with_prior: bool) -> str:
    stock, covered = STOCKS[name], fits["truth"].between(fits["lower"], fits["upper"])
    ratio = fits["estimate"] / fits["truth"]
    error = np.sqrt(np.mean(np.log(ratio) ** 2))
    coverage = covered.groupby(fits["length"]).mean()
    honest = (covered | (fits["flag"].fillna("") != "")).groupby(fits["length"]).mean().min()
    alarms = fits["shape_failed"].mean()
    top = fits[fits["length"] == stock.scored[-1]]
    reach = (top["upper"] / top["estimate"]).median()
    targets = {
        "error": stock.first_error is None or error <= stock.first_error + MARGIN,
        "coverage": stock.first_error is None or coverage.min() >= LEAST_COVERAGE,
        "covered or marked": stock.first_error is not None or honest >= LEAST_HONEST,
        "shape": not stock.right_shape or alarms <= MOST_FALSE_ALARMS,
        "upper limit": not with_prior or reach < 2,
        "fits": lost == 0,
    }
    cells = [
        name,
        f"{error:.3f}",
        " ".join(f"{value:.2f}" for value in ratio.groupby(fits["length"]).median()),
        " ".join(f"{value:.0%}" for value in coverage),
        f"{honest:.0%}",
        f"{alarms:.0%}",
        f"{reach:.1f}",
        str(lost),
        ", ".join(target for target, met in targets.items() if not met),
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stocks", nargs="*", default=list(STOCKS), help=" | ".join(STOCKS))
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--prior", action="store_true", help="join a right prior on adult M")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int)
    given = parser.parse_args()
    print(
        "| stock | error | median M / truth, by size | coverage, by size | covered or marked, at "
        "worst | shape rejected | top size: upper / estimate | failed | targets missed |"
    )
    for name in given.stocks:
        many = {"seed": given.seed, "workers": given.workers}
        fits, lost = replicates_of(name, given.replicates, with_prior=given.prior, **many)
        print(score(name, fits, lost, given.prior), flush=True)


if __name__ == "__main__":
    main()
