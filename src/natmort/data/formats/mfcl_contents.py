"""A MULTIFAN-CL model as it would run: each quantity from the section that its flags select."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from natmort.biology.growth import GrowthCurve, TabledGrowth
from natmort.biology.maturity import TabledMaturity
from natmort.biology.sexes import BOTH
from natmort.biology.weight import PowerWeight
from natmort.data.formats.mfcl_files import ModelFolder
from natmort.data.formats.mfcl_fishing import Report, fitted_selectivity, with_catches
from natmort.data.formats.mfcl_maturity import (
    BY_LENGTH,
    doubt_about_maturity,
    goes_by_length,
    maturity_at_age,
)
from natmort.data.formats.mfcl_parameters import (
    GROWTH_FLAGS,
    M_FLAGS,
    M_FORM,
    SCALAR,
    STEPS_A_YEAR,
    Parameters,
)
from natmort.data.formats.mfcl_tagging import add_tagging
from natmort.data.formats.model_contents import (
    Comparison,
    ModelContents,
    NotUnderstood,
    Parts,
    RecentFishing,
)
from natmort.data.formats.model_file import ModelFile
from natmort.errors import InputError

QUARTER = 0.25
_DECIDING = {"step": [STEPS_A_YEAR], "m": M_FLAGS, "growth": GROWTH_FLAGS, "maturity": [BY_LENGTH]}
# A .par file's steepness, where it has 0.
_USUAL_STEEPNESS = 0.9
# A report has four decimals.
_ROUNDING = 5e-5


def read_mfcl_contents(
    folder: ModelFolder, *, fitted: bool, year_months: float | None = None
) -> ModelContents:
    """With `fitted`, the last .par file takes the place of the .ini file."""
    fitted = fitted or folder.named != folder.ini
    path = (folder.par if fitted and (folder.fitted or folder.named == folder.par) else None) or (
        folder.ini or folder.par
    )
    if path is None:
        raise InputError(
            f"{folder.named} has no MULTIFAN-CL .ini or .par file of its own beside it; give one"
        )
    is_fitted = path == folder.par and folder.fitted is not None
    own = folder.fitted if is_fitted and folder.fitted else Parameters(ModelFile.read(path))
    own = replace(own, flags=folder.flags)
    source = f"fitted, from {path.name}" if is_fitted else f"starting values in {path.name}"
    parts, step = _with_step(folder, path.name, year_months)
    period, starts = folder.period(step), step * np.arange(1, own.n_ages + 1)

    parts.add("growth", source, lambda: {BOTH: own.growth(step)})
    parts.add("m", source, lambda: {BOTH: own.m(own.m_form()) / step})
    own.refuse_if_cut()
    if "m" in parts.values and own.flags.get(M_FORM) is None and own.m_form() != SCALAR:
        parts.sources["m"] += ", row 5 of age_pars"
    report = _add_report(parts, folder.report, starts, step) if fitted and folder.report else None
    _add_biology(parts, own, folder, source, starts)
    if is_fitted:
        _add_fishing(parts, own, folder, report, step)

    if tags := folder.companion(".tag"):
        parts.add("tag_file", f"from {tags.name}", lambda: tags)
    counts = (len(own.section("fish flags")) if own.headings("fish flags") else 0, 0)
    if frq := folder.frq:
        parts.add("areas", f"from {frq.file.name}", lambda: frq.areas)
        counts = (frq.n_fisheries, frq.n_groups)
    add_tagging(parts, own, counts, period or min(step, QUARTER))
    for part in ("mixing", "shedding_rate") if period is None and step > QUARTER else ():
        if part in parts.values:
            parts.doubt(
                part, "With no .frq file to show them, fishing periods were taken as quarters."
            )
    for part, find in ("growth", Parameters.doubt_about_growth), ("maturity", doubt_about_maturity):
        if part in parts.values and (doubt := find(own)):
            parts.doubt(part, doubt)
    for part, keys in _DECIDING.items():
        if doubt := own.flags.doubt_about(keys):
            parts.doubt(part, doubt)
    if not own.is_whole:
        parts.cut_short(path.name, "growth", "maturity", "weight", "steepness")
    return parts.contents("mfcl", folder.ini, step, starts + (step - (period or step)) / 2)


def _with_step(folder: ModelFolder, name: str, year_months: float | None) -> tuple[Parts, float]:
    if known := folder.step():
        return Parts({"step": f"from {known[1]}"}), known[0]
    if year_months:
        return Parts({"step": "given"}), year_months / 12
    doubt = (
        f"No .frq file or doitall script beside {name} gives the time step, so K and M were taken "
        "as per quarter."
    )
    return Parts({"step": "assumed, with no .frq file"}, doubts={"step": doubt}), QUARTER


def _add_report(parts: Parts, path: Path, starts: np.ndarray, step: float) -> Report | None:
    """It is held against what natmort works out, and stands in for what it cannot."""
    count, source = len(starts), f"fitted, from {path.name}"
    try:
        report = Report.read(path)
        lengths = report.by_age("mean lengths at age", count)[0]
        m = report.by_age("natural mortality at age", count)[0] / step
    except (NotUnderstood, InputError) as error:
        parts.doubt("m", f"The model's report was not used: {str(error).partition(';')[0]}.")
        return None
    numbers = np.arange(1, count + 1)
    if "growth" in parts.values:
        ours = parts.values["growth"][BOTH].length_at(starts)
        parts.comparisons.append(Comparison("growth", report.name, numbers, ours, lengths))
    else:
        points = tuple(starts.tolist()), tuple(lengths.tolist())
        parts.add("growth", source, lambda: {BOTH: TabledGrowth(*points)})
    if "m" in parts.values:
        ours = parts.values["m"][BOTH]
        parts.comparisons.append(Comparison("m", report.name, numbers, ours, m, _ROUNDING / step))
    elif m.min() > 0:
        parts.add("m", source, lambda: {BOTH: m})
    return report


def _add_biology(
    parts: Parts, own: Parameters, folder: ModelFolder, source: str, starts: np.ndarray
) -> None:
    def maturity() -> TabledMaturity:
        bins = folder.frq.lengths if folder.frq and goes_by_length(own) else None
        shares = maturity_at_age(own, bins)
        growth: GrowthCurve = (parts.values.get("growth") or {BOTH: own.growth(starts[0])})[BOTH]
        distinct, kept = np.unique(growth.length_at(starts).round(4), return_index=True)
        return TabledMaturity(tuple(distinct.tolist()), tuple(shares[kept].round(6).tolist()))

    by_length = ", by length" if goes_by_length(own) else ""
    parts.add("maturity", source + by_length, maturity)
    if own.is_par:
        a, b, h, _ = own.after("seasonal growth parameters").take(30, "its steepness")[-4:]
        parts.add("weight", source, lambda: PowerWeight(a, b or 3.0))
        parts.add("steepness", source, lambda: h or _USUAL_STEEPNESS)
        return
    weight = "length-weight parameters"
    parts.add("weight", source, lambda: PowerWeight(*own.after(weight).take(2, "weight")))
    if own.headings(r"sv\(29\)"):
        parts.add("steepness", source, lambda: own.after(r"sv\(29\)").take(1, "steepness")[0])


def _add_fishing(
    parts: Parts, own: Parameters, folder: ModelFolder, report: Report | None, step: float
) -> None:
    frq = folder.frq
    if report:
        source = f"fitted, from {report.name}"
        parts.add("selectivity", source, lambda: report.selectivity(own))
        parts.add("fishing", source, lambda: with_catches(report.fishing(own, step), own, frq))
    if "selectivity" not in parts.values:
        parts.add(
            "selectivity", f"fitted, from {own.file.name}", lambda: fitted_selectivity(own, frq)
        )
    if frq and "fishing" not in parts.values:
        parts.add(
            "fishing",
            f"catches in {frq.file.name}",
            lambda: with_catches(RecentFishing(), own, frq),
        )
