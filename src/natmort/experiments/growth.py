"""`natmort growth`: screen measured returns, fit the curve, and say how far to trust it."""

import numpy as np
import pandas as pd

from natmort.data.times import DAYS_A_YEAR
from natmort.errors import InputError
from natmort.experiments.assumptions import from_setting, of_method
from natmort.experiments.growth_model import QUANTITIES, Increments, fit_growth
from natmort.experiments.growth_rules import RULES, GrowthStudy
from natmort.experiments.reading import read_returned
from natmort.experiments.rows import Rows
from natmort.experiments.rules import OF_CONVERGENCE, OF_DATES, judged
from natmort.experiments.settings import GrowthSettings
from natmort.inference.result import Assumption, Result, Table, estimates_table
from natmort.inference.uncertain import Z95
from natmort.inputs.growth import growth_given

RULEBOOKS = (OF_DATES, OF_CONVERGENCE, RULES)
_FEWEST_FISH = 6
_UNITS_IN_A_CM = {"mm": 10.0, "in": 1 / 2.54}
_REFERENCES = (
    "Fabens, A.J. (1965). Properties and fitting of the von Bertalanffy growth curve. Growth 29, "
    "265–289.",
    "Hampton, J. (2000). Natural mortality rates in tropical tunas: size really does matter. "
    "Canadian Journal of Fisheries and Aquatic Sciences 57: 1002-1010.",
)


def estimate_growth(settings: GrowthSettings) -> Result:
    rows = _measured_returns(settings)
    individual = settings.model == "individual"
    while True:
        fish = _increments(rows)
        growth = fit_growth(fish, individual)
        expected, sd = growth.predict(fish)
        pearson = (fish.increment - expected) / sd
        if settings.outliers is None or np.abs(pearson).max() <= settings.outliers:
            break
        rows = rows.without(np.abs(pearson) > settings.outliers, "an outlier")
    intervals = growth.intervals()
    estimates = estimates_table(pd.DataFrame({"quantity": QUANTITIES, **intervals.columns()}))
    study = GrowthStudy(settings, fish, growth, pearson, estimates)
    checks = judged(estimates, growth.fit.optimum.converged, study, RULES)
    # Screening may have asked for the same change of unit.
    changes = [check.change for check in checks if check.change]
    screened = [check for check in rows.checks if check.change not in changes]
    # The density of a length depends on its unit: keep the user's, to compare with other software.
    nll_shift = fish.count.sum() * np.log(_UNITS_IN_A_CM.get(settings.length_unit or "", 1.0))
    fitted = {
        "row": rows.frame.index,
        "release_length": fish.release_length,
        "years_at_liberty": fish.years,
        "count": fish.count,
        "observed": fish.increment,
        "expected": expected,
        "residual": fish.increment - expected,
        "pearson": pearson,
    }
    return Result(
        command="growth",
        estimates=estimates,
        covariance=intervals.covariance,
        checks=(*screened, *checks),
        converged=growth.fit.optimum.converged,
        returned=float(fish.count.sum()),
        nll=growth.fit.nll + nll_shift,
        n_parameters=int(growth.fit.free.sum()),
        aic=growth.fit.aic + 2 * nll_shift,
        findings=_findings(estimates, fish, individual),
        assumptions=_assumptions(settings),
        notes=(*rows.all_notes(), *_notes(settings, bool(nll_shift))),
        methods=_methods(settings, fish),
        references=_REFERENCES,
        tables={
            "fitted": Table("Growth increments, in cm", pd.DataFrame(fitted), bulky=True),
            **rows.left_out_tables(),
        },
        details={"model": settings.model},
        _gives={"growth": growth_given(estimates, intervals.covariance, individual)},
    )


def _assumptions(settings: GrowthSettings) -> tuple[Assumption, ...]:
    spread = "varies between fish" if settings.model == "individual" else "the same for all fish"
    shortest = f"{settings.min_days:g} days or more" if settings.min_days else "a day or more"
    outliers = f"left out beyond {settings.outliers:g} sd" if settings.outliers else "kept"
    return (
        of_method("curve", "von Bertalanffy, with measured fish a fair sample"),
        from_setting(settings, "model", "L∞", spread),
        of_method("length at release", "says nothing of a fish's own L∞"),
        from_setting(settings, "min_days", "time at liberty", shortest),
        from_setting(settings, "outliers", "outliers", outliers),
    )


def _measured_returns(settings: GrowthSettings) -> Rows:
    rows = read_returned(settings, "recapture_length", ("release_length",), one_species=True)
    for name in ("release_length", "recapture_length"):
        rows = rows.without(~(rows.frame[name] > 0), f"no {name.replace('_', ' ')}")
    rows = rows.without(rows.frame["years"] == 0, "returned on the day of release")
    short = rows.frame["years"] * DAYS_A_YEAR < settings.min_days - 1e-6
    return rows.without(short, f"under {settings.min_days:g} days at liberty")


def _increments(rows: Rows) -> Increments:
    frame = rows.frame
    if frame["count"].sum() < _FEWEST_FISH:
        raise InputError(
            f"{rows.name}: a growth curve needs at least {_FEWEST_FISH} fish with both lengths and "
            f"a time at liberty, and {frame['count'].sum():g} can be used{rows.reasons()}; add "
            "measured returns, or screen out fewer"
        )
    released, recaptured, years, count = (
        frame[name].to_numpy(float)
        for name in ("release_length", "recapture_length", "years", "count")
    )
    ratio = float(np.median(recaptured / released))
    if not 0.9 < ratio < 7:
        raise InputError(
            f"{rows.name}: the typical fish is {ratio:.2g} times as long at recapture as at "
            "release; put both lengths in one unit, or check that the columns are not swapped"
        )
    return Increments(released, recaptured - released, years, count)


def _findings(estimates: pd.DataFrame, fish: Increments, individual: bool) -> tuple[str, ...]:
    linf, k, linf_sd, _ = estimates.itertuples()
    spread = (
        f" 95% of fish have an L∞ within {Z95 * linf_sd.estimate:.1f} cm of the mean."
        if individual and linf_sd.estimate > 0
        else ""
    )
    return (
        f"L∞ is {linf.estimate:.1f} cm (95% interval {linf.lower:.1f} to {linf.upper:.1f}) and K "
        f"is {k.estimate:.3g} a year ({k.lower:.3g} to {k.upper:.3g}).{spread}",
        f"The curve rests on fish released at {fish.release_length.min():.0f} to "
        f"{fish.release_length.max():.0f} cm and at liberty for up to {fish.years.max():.1f} "
        "years; beyond those it is extrapolated. Increments give no age, so there is no T0.",
    )


def _notes(settings: GrowthSettings, other_unit: bool) -> list[str]:
    notes = [
        "Measured fish are taken as a fair sample. If mortality depends on size they are not, and "
        "the intervals do not allow for that."
    ]
    if settings.model == "fabens":
        notes.append("Fabens's model fixes linf_sd at 0.")
    if other_unit:
        notes.append(
            f"Estimates are in cm; the likelihood is of lengths in {settings.length_unit}."
        )
    return notes


def _methods(settings: GrowthSettings, fish: Increments) -> str:
    scatter = (
        "L∞ varied normally between fish, beside a normal measurement error (as in Hampton 2000)"
        if settings.model == "individual"
        else "errors were normal with a constant variance"
    )
    screens = [f"at liberty for under {settings.min_days:g} days"] if settings.min_days else []
    if settings.outliers:
        screens.append(
            f"more than {settings.outliers:g} sd from the curve, refitted until none was,"
        )
    screening = f" Fish {' or '.join(screens)} were left out." if screens else ""
    return (
        f"A von Bertalanffy curve was fitted by maximum likelihood to the length increments of "
        f"{fish.count.sum():,.0f} tagged fish (Fabens 1965); {scatter}.{screening} Intervals are "
        "from the profile likelihood, and the covariance from the expected information."
    )
