"""One fishery's reporting rate over another's: the ratio of returns over the ratio of catches."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from natmort.data.files.columns import Column, required
from natmort.data.files.tables import read_table
from natmort.data.formats.side_tables import read_effort, read_fishery_groups
from natmort.data.levels import level_key
from natmort.data.reading import Selection
from natmort.data.tags import read_tags
from natmort.data.times import PERIODS_PER_YEAR
from natmort.errors import InputError, suggest
from natmort.experiments.assumptions import from_setting, of_method
from natmort.experiments.reading import returns_of
from natmort.experiments.reporting.catch_rules import RULES, Ratios
from natmort.experiments.reporting.estimators import fit_catch_ratios
from natmort.experiments.rows import Rows
from natmort.experiments.rules import judged
from natmort.experiments.settings import ReportingSettings
from natmort.inference.intervals import from_log_scale
from natmort.inference.result import Result, Table, estimates_table
from natmort.inference.uncertain import Z95
from natmort.inputs.release_terms import codes_of, release_terms

_MOST_LEVELS = 60
_PERIODS = tuple(PERIODS_PER_YEAR)
_RETURNS = Column(
    "returns", "number", ("returned", "recaptures", "recaptured", "recoveries"), True, ("tags",)
)
_MIXING = Column("mixing", "number", ("mixingquarters", "mixingperiod", "quartersformixing"))
_REFERENCE = (
    "Maunder, M.N., Aires-da-Silva, A., Deriso, R.B., Schaefer, K. and Fuller, D. (2010). "
    "Preliminary estimation of age- and sex-specific natural mortality of bigeye tuna in the "
    "eastern Pacific Ocean by applying a cohort analysis with auxiliary information to tagging "
    "data. Inter-American Tropical Tuna Commission Stock Assessment Report 10, 253–278."
)


@dataclass(frozen=True)
class _Comparison:
    """The rates for one mixing period, a row for each fishery."""

    rates: pd.DataFrame
    covariance: np.ndarray
    converged: bool


def from_catch_ratios(settings: ReportingSettings) -> Result:
    if settings.by:
        raise InputError("--by does not apply to catch ratios, which are by fishery and mixing")
    rows, totals = _from_totals(settings) if settings.catch is None else _from_tags(settings)
    returns = totals.groupby("fishery", observed=True)["returns"].sum()
    reference = _reference(returns, settings.reference, rows)
    parts = totals.groupby("mixing", dropna=False)
    comparisons = [_compare(part, reference) for _, part in parts]
    rates = pd.concat([one.rates for one in comparisons], ignore_index=True)
    others = (rates["fishery"] != reference).to_numpy()
    if not others.any():
        raise InputError(
            f"{rows.name}: no other fishery has a catch in a period when {reference} has both "
            f"catch and returns{rows.reasons()}; check the fisheries' names and periods"
        )
    covariance = block_diag(*(one.covariance for one in comparisons))[np.ix_(others, others)]
    compared = rates[others].reset_index(drop=True)
    factors = ["mixing"] * bool(rates["mixing"].notna().any()) + ["fishery"]
    estimates = estimates_table(
        compared[[*factors, "estimate", "se", "lower", "upper"]].assign(
            quantity="reporting", relative_to=reference
        )
    )
    converged = all(one.converged for one in comparisons)
    study = Ratios(compared, reference, *_each_return(rows))
    ratios = rates[[*factors, "returns", "catch", "return_ratio", "catch_ratio", "dispersion"]]
    return Result(
        command="reporting",
        estimates=estimates,
        covariance=covariance,
        checks=(*rows.checks_for(()), *judged(estimates, converged, study, RULES)),
        converged=converged,
        returned=float(rates.groupby("mixing", dropna=False)["returns"].sum().max()),
        findings=(
            f"These are reporting rates relative to that of {reference}, not absolute ones, so "
            "'natmort fit' cannot use them alone.",
            "They are true only if tagged fish have mixed, and the catch is of their sizes. "
            "Rates that "
            "keep changing with the mixing period say that the fish have not mixed.",
        ),
        assumptions=(
            from_setting(settings, "reference", "rates are relative to", reference),
            of_method("tagged fish", "mixed with the rest, and of the sizes in the catch"),
            of_method("catches", "known exactly"),
        ),
        notes=(*rows.all_notes(), *_notes(factors)),
        methods=(
            f"Each fishery's reporting rate relative to that of {reference} was estimated as the "
            "ratio of their tag returns over the ratio of their catches (Maunder et al. 2010). "
            "With several periods, each one's returns were taken as multinomial among "
            "fisheries, in proportion to reporting rate times catch, with errors scaled for "
            "overdispersion. Catches were taken as exact."
        ),
        references=(_REFERENCE,),
        tables={"ratios": Table("Returns and catch", ratios, shown=True), **rows.left_out_tables()},
        details={"by": factors, "reference": reference},
        _gives={"reporting": None},
        settings={"reference": reference},
    )


def _from_totals(settings: ReportingSettings) -> tuple[Rows, pd.DataFrame]:
    """A table of returns and catch by fishery, and perhaps by mixing period and by time."""
    if settings.selection() != Selection() or settings.returns is not None:
        raise InputError(
            "selection options and --returns are for releases, so they need a tag file and --catch"
        )
    table = read_table(
        settings.tags,
        (*map(required, ("fishery", "catch")), *_PERIODS, _RETURNS, _MIXING),
        settings.reading(),
    )
    table.refuse(~(table.frame["returns"] >= 0), "returns", "is not a number of tags; correct it")
    frame = table.frame
    table.refuse(frame["fishery"].isna(), "fishery", "names no fishery; fill it in")
    table.refuse(~(frame["catch"] >= 0), "catch", "is not a catch; correct it")
    table.refuse((frame["returns"] > 0) & (frame["catch"] == 0), "catch", "has returns; correct it")
    for name in frame.filter(["mixing", *_PERIODS]):
        table.refuse(frame[name].isna(), name, "cannot be used; fill it in")
    periods = list(frame.filter(_PERIODS))
    totals = frame.reindex(columns=["mixing", "fishery", "returns", "catch"])
    totals["period"] = frame.groupby(periods).ngroup() if periods else 0
    rows = Rows(table.name, frame, table.notes)
    if settings.fisheries is not None:
        groups = read_fishery_groups(settings.fisheries, settings.reading().beside())
        rows, totals["fishery"] = rows.noting(*groups.notes), groups.group_of(frame["fishery"])
    return rows, totals


def _from_tags(settings: ReportingSettings) -> tuple[Rows, pd.DataFrame]:
    """The returns after each mixing period, beside the catch of their fishery and period."""
    rows, catch = (
        returns_of(read_tags(settings)),
        read_effort(settings.catch, settings.reading().beside(), "catch"),
    )
    for name, frame in ((rows.name, rows.frame), (catch.name, catch.frame)):
        if "fishery" not in frame:
            raise InputError(f"{name} has no fishery; name its header with --column fishery=HEADER")
    if settings.fisheries is not None:
        groups = read_fishery_groups(settings.fisheries, settings.reading().beside())
        rows = rows.noting(*groups.notes).assign(fishery=groups.group_of(rows.frame["fishery"]))
        # The catch may be by group already.
        if not set(catch.frame["fishery"].map(level_key)) <= set(
            map(level_key, groups.groups.values())
        ):
            catch = catch.grouped(groups)
    rows = rows.noting(*catch.notes).without(rows.frame["years"].isna(), "a return with no date")
    rows = rows.without(rows.frame["fishery"].isna(), "a return with no fishery")
    per_year = PERIODS_PER_YEAR[catch.resolution]
    cells = catch.frame.assign(period=np.floor(catch.frame["time"] * per_year)).query("amount > 0")
    cells = (
        cells.groupby(["period", "fishery"], observed=True)["amount"]
        .sum()
        .reset_index(name="catch")
    )
    period = np.floor((rows.frame["time"] + rows.frame["years"]) * per_year + 1e-9)
    listed, caught = (
        pd.MultiIndex.from_arrays([when, fishery.str.lower()])
        for when, fishery in ((cells["period"], cells["fishery"]), (period, rows.frame["fishery"]))
    )
    place = listed.get_indexer(caught)
    rows = rows.assign(place=place, period=period).without(
        place < 0, "no catch for its fishery and period"
    )
    parts = []
    settings.usage.use("mixing_quarters")
    for quarters in settings.mixing_quarters:
        mixed = rows.frame[rows.frame["years"] >= quarters / 4 - 1e-9]
        returns = np.bincount(mixed["place"], mixed["count"], len(cells))
        parts.append(cells.assign(mixing=quarters, returns=returns))
    return rows, pd.concat(parts, ignore_index=True)


def _each_return(rows: Rows) -> tuple[pd.DataFrame | None, dict[str, np.ndarray]]:
    """Those of a tag file, with their level of each column of the releases."""
    if rows.released.empty:
        return None, {}
    released, returns = rows.released, rows.frame
    known = release_terms(released, released["returned"].to_numpy(), rows.resolution, _MOST_LEVELS)
    terms = release_terms(returns, np.zeros(len(returns)), rows.resolution, _MOST_LEVELS)
    terms = {name: own for name, own in terms.items() if name in known and name != "event"}
    return returns.assign(fishery=returns["fishery"].str.lower()), codes_of(terms)


def _reference(returns: pd.Series, named: str | None, rows: Rows) -> str:
    if not returns.sum():
        raise InputError(
            f"{rows.name} has no return to compare{rows.reasons()}; check the fisheries' names "
            "and periods"
        )
    if named is None:
        return str(returns.idxmax())
    usable = {level_key(name): str(name) for name in returns.index[returns > 0]}
    if level_key(named) not in usable:
        choices = suggest(named, usable.values())
        raise InputError(f"--reference: no fishery '{named}' has returns and catch; {choices}")
    return usable[level_key(named)]


def _compare(totals: pd.DataFrame, reference: str) -> _Comparison:
    sums = totals.groupby(["period", "fishery"], observed=True)[["returns", "catch"]].sum()
    returns, catch = (sums[name].unstack(fill_value=0.0) for name in ("returns", "catch"))
    # Only a period with returns says anything, and only about the fisheries that fished in it.
    periods = returns.sum(axis=1) > 0
    fisheries = catch[periods].sum() > 0
    returns, catch = returns.loc[periods, fisheries], catch.loc[periods, fisheries]
    if reference not in returns or not returns[reference].sum():
        return _Comparison(pd.DataFrame({"fishery": []}), np.zeros((0, 0)), converged=True)
    place = returns.columns.get_loc(reference)
    optimum, covariance, expected = fit_catch_ratios(returns.to_numpy(), catch.to_numpy(), place)
    dispersion = _dispersion(returns.to_numpy(), expected)
    none = (returns.sum() == 0).to_numpy()
    found = from_log_scale(optimum.parameters, dispersion * covariance * np.outer(~none, ~none))
    # With no return, the limit is that of a Poisson count of zero.
    limit = -np.log(0.025) * dispersion * found.estimate / expected.sum(axis=0)
    found = replace(
        found,
        estimate=found.estimate * ~none,
        lower=found.lower * ~none,
        upper=np.where(none, limit, found.upper),
        covariance=found.covariance + np.diag(none * limit / Z95) ** 2,
    )
    rates = pd.DataFrame({"returns": returns.sum(), "catch": catch.sum(), **found.columns()})
    rates = rates.assign(
        mixing=totals["mixing"].iloc[0],
        return_ratio=rates["returns"] / rates["returns"].iloc[place],
        catch_ratio=rates["catch"] / rates["catch"].iloc[place],
        fewest=np.minimum(rates["returns"], rates["returns"].iloc[place]),
        dispersion=dispersion if len(returns) > 1 else np.nan,
    )
    rates.index = pd.Index(rates.index.astype(str), name="fishery")
    return _Comparison(rates.reset_index(), found.covariance, optimum.converged)


def _dispersion(returns: np.ndarray, expected: np.ndarray) -> float:
    """Pearson's dispersion between periods: returns come in schools, not one by one."""
    cells = expected >= 1
    freedom = cells.sum() - cells.any(axis=0).sum() - cells.any(axis=1).sum() + 1
    pearson = ((returns - expected)[cells] ** 2 / expected[cells]).sum()
    return max(float(pearson / freedom), 1.0) if freedom >= 3 else 1.0


def _notes(factors: list[str]) -> list[str]:
    shared = "Mixing periods share returns; the covariance is given only within each."
    return [shared] if "mixing" in factors else []
