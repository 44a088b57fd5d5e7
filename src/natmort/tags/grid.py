"""The fits that `--vary` asks for."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

from natmort.data.records import TagRecords
from natmort.data.settings import TagSettings
from natmort.data.tags import read_tags
from natmort.errors import InputError, suggest
from natmort.inference.formula import formula_text
from natmort.settings import setting_name, split_pairs
from natmort.tags.compare_settings import CompareSettings
from natmort.tags.planning.formulas import parse_terms
from natmort.tags.planning.from_assessment import with_tag_file
from natmort.tags.planning.plan import Plan
from natmort.tags.planning.presets import with_preset
from natmort.tags.planning.spec import NO_LENGTHS, Spec, read_spec
from natmort.tags.settings import FitSettings

MOST_FITS = 1000
UNSET = "none"
_FIXED = ("out", "title", "copy_inputs", "workers", "scheduler", "profile")
# What is known from outside the returns. They fit about as well with any value, at another M.
_FROM_OUTSIDE = (
    "reporting", "shedding", "tag_mortality", "hooking_mortality", "corrections", "growth",
    "length_at_age", "age_unit", "linf_sd", "assessment", "prior", "selectivity", "movement",
    "female_growth", "male_growth",
)  # fmt: skip


@dataclass(frozen=True)
class Cell:
    # The varied settings, as the user wrote them.
    varied: dict[str, str]
    # The fit and its fish, or why those could not be read.
    job: tuple[Spec, TagRecords] | str

    @property
    def from_outside(self) -> list[str]:
        """The varied values that the returns cannot choose between, their errors included."""
        return [text for name, text in self.varied.items() if name.startswith(_FROM_OUTSIDE)]


@dataclass(frozen=True)
class Grid:
    cells: list[Cell]
    # Every release column that any of the fits uses, so that all the fits have the same cohorts.
    columns: tuple[str, ...]


def make_grid(settings: CompareSettings) -> Grid:
    if settings.profile is not None:
        raise InputError("--profile is for 'natmort fit'; here, list the values with --vary")
    axes = _axes(settings)
    base = {name: getattr(settings, name) for name in settings.model_fields_set - {"vary", "out"}}
    splits = [value for value in axes.get("split", []) if value.lower() != UNSET]
    read: dict[tuple[str, ...], TagRecords | str] = {}
    cells: dict[tuple[str, ...], Cell] = {}
    plans: list[Plan] = []
    for values in product(*axes.values()):
        varied = dict(zip(axes, values, strict=True))
        own = settings.derived(FitSettings, base | {x: _value(text) for x, text in varied.items()})
        own = with_tag_file(own)
        selection = tuple(text for name, text in varied.items() if name in TagSettings.model_fields)
        if selection not in read:
            read[selection] = _records(own)
        records = read[selection]
        if splits and not isinstance(records, str):
            # A formula that cannot be read fails its own fit, below.
            with suppress(InputError):
                own, varied = _split_or_not(own, varied, records, splits[0])
        if tuple(varied.values()) in cells:
            continue
        job: tuple[Spec, TagRecords] | str
        try:
            if isinstance(records, str):
                raise InputError(records)
            job = read_spec(own, records), records
            plans.append(job[0].plan_for(records))
        except InputError as error:
            job = str(error)
        cells[tuple(varied.values())] = Cell(varied, job)
    if not any("length" in plan.measured for plan in plans):
        settings.usage.override("length_unit", NO_LENGTHS)
    if not any(plan.settings.intervals == "bootstrap" for plan in plans):
        settings.usage.override("seed", "it needs --intervals bootstrap")
    columns = dict.fromkeys(name for plan in plans for name in plan.columns)
    return Grid(list(cells.values()), tuple(columns))


def _axes(settings: CompareSettings) -> dict[str, list[str]]:
    axes: dict[str, list[str]] = {}
    known = [name for name in FitSettings.model_fields if name not in _FIXED]
    for written, value in split_pairs(settings.vary):
        name = setting_name(written)
        if name not in known:
            raise InputError(f"--vary: '{written}' is not a setting of fit; {suggest(name, known)}")
        if name in settings.model_fields_set:
            settings.usage.override(name, "--vary sets it")
        axes[name] = list(dict.fromkeys([*axes.get(name, []), value or UNSET]))
    if (count := math.prod(map(len, axes.values()))) > MOST_FITS:
        raise InputError(f"--vary asks for {count:,} fits; give at most {MOST_FITS:,} at a time")
    return axes


def _value(text: str) -> Any:
    return None if text.lower() == UNSET else text


def _records(settings: FitSettings) -> TagRecords | str:
    try:
        return read_tags(settings)
    except InputError as error:
        return str(error)


def _split_or_not(
    settings: FitSettings, varied: dict[str, str], records: TagRecords, any_split: str
) -> tuple[FitSettings, dict[str, str]]:
    """With no split the formulas lose `period`, and with no `period` there is no split.

    The date itself stays, so that all the fits divide their cohorts alike.
    """
    filled = with_preset(settings, records)[0]
    formulas = {name: getattr(filled, name) for name in ("m", "f") if getattr(filled, name)}
    terms = {name: parse_terms(text, f"--{name}", records) for name, text in formulas.items()}
    if settings.split and any("period" in term for own in terms.values() for term in own):
        return settings, varied
    without = {
        name: formula_text([tuple(x for x in term if x != "period") for term in own])
        for name, own in terms.items()
    }
    shown = {name: text for name, text in without.items() if name in varied}
    return settings.changed(split=any_split, **without), varied | shown | {"split": UNSET}
