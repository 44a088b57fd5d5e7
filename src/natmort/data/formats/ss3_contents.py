"""A Stock Synthesis model as it would run, with the values of its last run where it has them."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from natmort.biology.growth import GrowthCurve, TabledGrowth
from natmort.biology.sexes import BOTH, FEMALE, MALE
from natmort.data.formats import ss3_report
from natmort.data.formats.model_contents import (
    Areas,
    Comparison,
    ModelContents,
    NotUnderstood,
    Parts,
)
from natmort.data.formats.model_file import ModelFile
from natmort.data.formats.ss3 import tag_settings
from natmort.data.formats.ss3_control import Control, read_control
from natmort.data.formats.ss3_dimensions import Dimensions, read_dimensions
from natmort.data.formats.ss3_files import find_data_file
from natmort.data.formats.ss3_growth import by_length, growth_of, maturity_of, weight_of
from natmort.data.formats.ss3_mortality import growth_varies, model_m
from natmort.data.formats.ss3_report import Report
from natmort.data.formats.ss3_tag_parameters import read_tag_parameters
from natmort.data.formats.ss3_values import best_values, report_of
from natmort.errors import InputError

_REPORTED = f"fitted, from {ss3_report.NAME}"
_MATURITY_AT_LENGTH = 6


def read_ss3_contents(
    path: Path, *, fitted: bool, year_months: float | None = None
) -> ModelContents:
    """From a control file. With `fitted`, the output of its last run takes its place."""
    given = ModelFile.read(path)
    data_path = find_data_file(path, given)
    if data_path is None:
        raise InputError(
            f"the data file of {path.name} is not beside it, and only that file gives the model's "
            "time step; put it there, with the model's starter.ss"
        )
    data = ModelFile.read(data_path)
    dimensions = read_dimensions(data, year_months)
    report = report_of(path, dimensions) if fitted else None
    values = best_values(path, read_control(given, dimensions), report, fitted=fitted)
    control, source, step = values.control, values.source, dimensions.real_step
    sexes = [FEMALE, MALE] if dimensions.sexes == 2 else [BOTH]
    parts = Parts({"step": "given" if year_months else f"from {data.name}"})
    if doubt := dimensions.doubt_about_years:
        parts.doubt("step", doubt)
    _add_growth(parts, control, sexes, source, report)
    _add_body(parts, control, source, report)
    _add_m(parts, control, sexes, source, report)
    starting = not values.fitted_steepness and control.file.name == path.name
    parts.add(
        "steepness", f"starting value in {path.name}" if starting else source, values.steepness
    )
    if report:
        parts.add("selectivity", _REPORTED, report.selectivity)
        parts.add("fishing", _REPORTED, report.fishing)
    parts.add("areas", f"from {data.name}", lambda: _areas(dimensions))
    if tags := tag_settings(data.name, "\n".join(line.rstrip() for line in data.lines)):
        parts.add("tag_file", f"from {data.name}", lambda: data_path)
        season = step / len(dimensions.season_months)
        parts.add("mixing", f"from {data.name}", lambda: np.array([tags[1] * season]))
        _add_tag_parameters(parts, given, tags[0], dimensions)
    if not data.ends_in_999:
        parts.cut_short(data.name, "m", "areas", "tag_file", "mixing", "reporting")
    return parts.contents("ss3", path, step, (np.arange(control.n_ages) + 0.5) * step)


def _add_growth(
    parts: Parts, control: Control, sexes: list[str], source: str, report: Report | None
) -> None:
    assert control.dimensions is not None
    firsts = dict(zip(sexes, control.biology.morphs[:: control.patterns], strict=True))
    parts.add("growth", source, lambda: {x: growth_of(control, firsts[x]).curve() for x in sexes})
    parts.add("lengths", source, lambda: {x: growth_of(control, firsts[x]).exact() for x in sexes})
    varies = growth_varies(control)
    if varies or control.patterns > 1:
        parts.doubt(
            "growth",
            f"Growth in {control.file.name} varies in time, by season or among growth patterns, "
            "and natmort took the base curve of the first.",
        )
    if report is None or varies:
        return
    with suppress(NotUnderstood):
        # The oldest age has the mean length of all older fish.
        ages = _settled_ages(control)[:-1]
        years, reported = ages * control.dimensions.real_step, report.biology("Len_Beg")[:, ages]
        by_sex = dict(zip(sexes, reported, strict=True))
        if "growth" not in parts.values:
            parts.add("growth", _REPORTED, lambda: {x: _tabled(years, by_sex[x]) for x in sexes})
            return
        for sex, curve in parts.values.get("lengths", parts.values["growth"]).items():
            both = curve.length_at(years), by_sex[sex]
            parts.comparisons.append(Comparison("growth", ss3_report.NAME, ages, *both))


def _tabled(years: np.ndarray, lengths: np.ndarray) -> GrowthCurve:
    distinct, kept = np.unique(lengths, return_index=True)
    return TabledGrowth(tuple(years[kept].tolist()), tuple(distinct.tolist()))


def _add_body(parts: Parts, control: Control, source: str, report: Report | None) -> None:
    parts.add("weight", source, lambda: weight_of(control))
    parts.add("maturity", source, lambda: maturity_of(control))
    if report and control.biology.maturity_option == _MATURITY_AT_LENGTH:
        columns = ("Len_Beg", "Len_Mat")
        parts.add(
            "maturity", _REPORTED, lambda: by_length(*(report.biology(x)[0] for x in columns))
        )
    for part in ("weight", "maturity") if control.reads_weights else ():
        parts.doubt(
            part,
            f"The model takes weight and maturity at age from wtatage.ss, and natmort took the "
            f"curves in {control.file.name}, which the model does not use.",
        )


def _add_m(
    parts: Parts, control: Control, sexes: list[str], source: str, report: Report | None
) -> None:
    dimensions = control.dimensions
    assert dimensions is not None
    parameters = [own for morph in control.biology.morphs for own in morph.m]
    when = f", in {dimensions.years[-1]}" if any(own.varies for own in parameters) else ""

    def by_sex(m: np.ndarray) -> dict[str, np.ndarray]:
        if not (np.isfinite(m) & (m > 0)).all():
            raise NotUnderstood("an M that is not above zero")
        return dict(zip(sexes, m / dimensions.scale, strict=True))

    parts.add("m", source + when, lambda: by_sex(model_m(control)[:, 0, 0, -1]))
    ours, whole = parts.values.get("m"), not dimensions.predators
    whole = whole and not any(own.deviations for own in parameters)
    if report:
        parts.add("m", _REPORTED + when, lambda: by_sex(report.m()))
    if parts.values.get("m") is ours and not whole:
        parts.doubt(
            "m",
            f"The M taken from {control.file.name} lacks its predators or yearly deviations, "
            f"which only a {ss3_report.NAME} shows.",
        )
    elif ours and whole and parts.values["m"] is not ours:
        ages = _settled_ages(control)
        for sex, reported in parts.values["m"].items():
            both = ours[sex][ages], reported[ages]
            parts.comparisons.append(Comparison("m", ss3_report.NAME, ages, *both))


def _settled_ages(control: Control) -> np.ndarray:
    """The ages at whose start the first fish have settled."""
    month, age = control.structure.settlements[0] if control.structure else (2.0, 0.0)
    return np.arange(int(age) + (month > 1), control.n_ages)


def _areas(dimensions: Dimensions) -> Areas:
    if dimensions.fleets is None:
        raise NotUnderstood(f"the fleets of {dimensions.name}")
    homes = {str(number): str(own.area) for number, own in enumerate(dimensions.fleets, 1)}
    return Areas(tuple(str(number + 1) for number in range(dimensions.areas)), homes)


def _add_tag_parameters(parts: Parts, file: ModelFile, groups: int, dimensions: Dimensions) -> None:
    try:
        tags = read_tag_parameters(file, groups, len(dimensions.fishing))
    except NotUnderstood as why:
        parts.missing["reporting"] = f"in {file.name}, {why}"
        if not file.ends_in_999:
            parts.cut_short(file.name, "reporting")
            parts.doubt("shedding", f"{file.name} is cut short before any tag loss that it has.")
        return
    parts.add("reporting", f"priors and fixed rates in {file.name}", lambda: tags.reporting)
    if tags.reporting_decays:
        parts.doubt(
            "reporting",
            f"Reporting in {file.name} falls with time at liberty, and natmort took its start.",
        )
    rate = tags.shedding_rate and tags.shedding_rate / dimensions.scale
    for name, value in ("shedding", tags.shedding), ("shedding_rate", rate):
        if value is not None:
            parts.values[name], parts.sources[name] = value, f"fixed in {file.name}"
        else:
            parts.doubt(
                name,
                f"Tag loss in {file.name} is estimated or differs among release groups, so it "
                "was not taken.",
            )
