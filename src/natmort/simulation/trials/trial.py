"""A trial: an ocean, and the analysis that is tried on fish drawn from it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.records import FATES, TagRecords
from natmort.data.times import dates_of_times
from natmort.errors import InputError
from natmort.inference.ledger import locate
from natmort.inference.result import Check, Result
from natmort.inference.storage import is_result
from natmort.inference.uncertain import Uncertain
from natmort.inputs.by_level import ByLevel, as_text_levels
from natmort.inputs.origin import Origin, open_result
from natmort.inputs.reporting import WHAT
from natmort.inputs.tag_loss import TYPED_FACTORS
from natmort.settings import flag_name, flag_of
from natmort.simulation.levels import by_level, named_levels
from natmort.simulation.ocean import Ocean
from natmort.simulation.programme import reporting_rates, run_programme
from natmort.simulation.releases import release_fish
from natmort.simulation.sea import EDGES
from natmort.simulation.settings import OceanSettings, given_values, level_values
from natmort.simulation.trials.copied_fit import CopiedFit, copy_fit
from natmort.simulation.trials.settings import AnalysisSettings, StudySettings
from natmort.simulation.trials.true_ocean import ocean_of, read_truth
from natmort.simulation.trials.true_values import terms_of
from natmort.tags.planning.formulas import OF_LENGTH, OF_TIME
from natmort.tags.planning.plan import Plan
from natmort.tags.planning.spec import Spec, read_spec
from natmort.tags.settings import FitSettings, ModelSettings

BOOTSTRAP_REPLICATES = 200
_LOSSES = ("shedding", "shedding_rate", "tag_mortality")
_COMPANIONS = {
    "growth": ("growth_se", "length_at_age", "age_unit"),
    "shedding": ("shedding_se",),
    "shedding_rate": ("shedding_rate_se",),
    "tag_mortality": ("tag_mortality_se",),
}


@dataclass(frozen=True, eq=False)
class Trial:
    ocean: Ocean
    spec: Spec
    notes: tuple[str, ...] = ()
    # Whether each replicate estimates reporting from its own seeded tags.
    seeded: bool = False
    checks: tuple[Check, ...] = ()
    # If each replicate studies its fish's movement, the sea that it is given, or ().
    sea: tuple[float, ...] | None = None


def fit_to_copy(settings: StudySettings) -> CopiedFit | None:
    if settings.like is None or not is_result(settings.like):
        return None
    if "preset" in given_values(settings, AnalysisSettings):
        raise InputError("--preset cannot override a copied fit; fit with it, and copy that")
    result, _ = open_result(settings.like, "--like", ("fit",))
    return copy_fit(result, _folder_of(settings.like))


def make_trial(settings: StudySettings, copied: CopiedFit | None = None, **truth: Any) -> Trial:
    ocean, assumed = ocean_of(settings, copied, **truth), given_values(settings, AnalysisSettings)
    analysis = dict(copied.analysis) if copied else _true_inputs(ocean, assumed)
    notes = list(copied.notes) if copied else []
    if copied and ocean.end < copied.ocean.end:
        # The real file's last date would count years with no simulated returns as observed.
        del analysis["last"]
    seeded = bool(ocean.settings.seeded) and "reporting" not in assumed
    if seeded:
        notes.append(f"Each fit estimates reporting from {ocean.settings.seeded:,} seeded tags.")
    sea = _sea_studied(settings, ocean)
    if sea is not None:
        notes.append("Each fit uses a study of movement, made from its own fish's places.")
    if ocean.design is not None and ocean.settings.diffusion is not None:
        notes.append("The copied fish are released at places in the simulated sea, not their own.")
    replicates = settings.bootstrap_replicates or BOOTSTRAP_REPLICATES
    analysis = _overridden(analysis, assumed) | {"tags": "simulated fish", "replicates": replicates}
    # One programme shows the levels, and refuses settings that no replicate could use.
    records = run_programme(ocean, np.random.default_rng(0)).records()
    spec = read_spec(settings.derived(FitSettings, analysis), records)
    plan = spec.plan_for(records)
    if plan.settings.intervals == "bootstrap":
        settings.usage.use("bootstrap_replicates")
    if not (plan.formulas.uses(*OF_LENGTH, "age") or "length" in plan.inputs.reporting.by):
        settings.usage.override("growth", "no rate goes by size or age")
        if not plan.formulas.uses("period", *OF_TIME):
            settings.usage.override("model", "no rate goes by size or age")
    if not (plan.by_age or "age" in plan.measured):
        settings.usage.override("length_at_age", "no length is turned into an age")
    _say_idle_truth(settings, ocean, records, seeded)
    doubts = (replace(check, mark="") for check in plan.checks if not check.passed)
    notes += _mismatches(ocean, assumed)
    return Trial(ocean, _settled(spec, plan), tuple(notes), seeded, (*ocean.checks, *doubts), sea)


def _sea_studied(settings: StudySettings, ocean: Ocean) -> tuple[float, ...] | None:
    if settings.movement is None:
        return None
    if ocean.settings.diffusion is None:
        raise InputError("--movement needs fish that move; add --truth ocean=moving")
    return EDGES if settings.movement == "whole" else ()


def _settled(spec: Spec, plan: Plan) -> Spec:
    """With the first programme's classes and form of M, so that replicates have the same rows.

    Its settings are a copy, since which of them a worker uses cannot be reported back.
    """
    values = {name: getattr(spec.settings, name) for name in spec.settings.model_fields_set}
    if spec.settings.defaults >= 3:
        values |= {"classes": plan.stages.sizes.edges, "age_classes": plan.stages.ages.edges}
    formulas = replace(spec.formulas, m=plan.formulas.m)
    return replace(spec, settings=ModelSettings.parse(values), formulas=formulas)


def _say_idle_truth(
    settings: StudySettings, ocean: Ocean, records: TagRecords, seeded: bool
) -> None:
    used = ocean.settings_used("length" in records.releases)
    unseen = {"measured", "length_error", "sex_samples"} | (set() if seeded else {"seeded"})
    for name in read_truth(settings):
        needs = flag_of(OceanSettings.model_fields[name]).needs
        if name in unseen:
            settings.usage.override(f"truth {name}", "these fits read no such side study")
        elif needs and name not in used:
            settings.usage.override(f"truth {name}", f"the ocean needs {needs}")


def _overridden(analysis: dict[str, Any], assumed: dict[str, Any]) -> dict[str, Any]:
    """An input that the user gives replaces all that went with the one before it."""
    dropped = {own for name in assumed for own in _COMPANIONS.get(name, ())}
    if is_result(assumed.get("shedding")):
        dropped |= {"shedding_rate", "shedding_rate_se"}
    if is_result(assumed.get("growth")):
        dropped.add("linf_sd")
    kept = {name: value for name, value in analysis.items() if name not in dropped} | assumed
    given = kept.get("reporting")
    if isinstance(given, ByLevel) and "reporting_se" in assumed:
        errors = np.eye(len(given.values)) * kept.pop("reporting_se") ** 2
        values = Uncertain.from_covariance(given.value, errors, logged=True, highest=1.0)
        kept["reporting"] = replace(given, values=values)
    return kept


def _folder_of(source: Any) -> Path | None:
    if isinstance(source, Result):
        return None
    return Path(source) if locate(source).is_dir() else Path(source).parent


def _true_inputs(ocean: Ocean, assumed: dict[str, Any]) -> dict[str, Any]:
    """What an analyst who knew the ocean would give a fit."""
    settings, fish = ocean.settings, release_fish(ocean, np.random.default_rng(0))
    inputs: dict[str, Any] = {}
    if "length" in fish:
        inputs["growth"] = ocean.growth[0].text
        # A preset has its own view of growth.
        if "preset" not in assumed or assumed.get("model") == "brownie":
            inputs["linf_sd"] = settings.linf_sd
        if settings.transition_sd:
            inputs["transition_sd"] = str(settings.transition_sd)
    if settings.rates_by == "age":
        inputs |= {"age_classes": settings.classes} | ({} if "m" in assumed else {"m": "age"})
    elif "length" in fish and not (settings.m_at and assumed.get("defaults", 3) >= 3):
        inputs["classes"] = settings.classes
    has_periods = "period" in terms_of(assumed.get("m")) | terms_of(assumed.get("f"))
    if settings.split is not None and has_periods:
        inputs["split"] = date_label(settings.split)
        if "preset" not in assumed:
            inputs["split_by"] = settings.split_by
    for name in _LOSSES:
        entries = getattr(settings, name)
        if entries and not _by_other_levels(fish, entries, name):
            inputs[name] = ",".join(entries)
        elif entries:
            inputs[name] = round(float(by_level(fish, entries, name).mean()), 10)
    if "reporting" not in assumed:
        inputs["reporting"] = _true_reporting(ocean, fish)
    return inputs


def date_label(time: float) -> str:
    return f"{time:.0f}" if time % 1 == 0 else str(dates_of_times(time + 1e-6))


def _by_other_levels(fish: pd.DataFrame, entries: tuple[str, ...], setting: str) -> bool:
    named = (named_levels(fish, names, setting) for names, _ in level_values(entries))
    return any(column not in TYPED_FACTORS for levels in named for column in levels)


def _true_reporting(ocean: Ocean, fish: pd.DataFrame) -> ByLevel:
    """With a row for each kind of tag and fishery that has its own rate."""
    entries = ocean.settings.reporting
    fisheries = pd.DataFrame({"fishery": pd.Categorical(list(ocean.f))})
    fisheries = fisheries.merge(pd.DataFrame({"fate": pd.Categorical(FATES)}), how="cross")
    known = fish.iloc[:0].assign(**fisheries[:0])
    named = [named_levels(known, names, "reporting") for names, _ in level_values(entries)]
    columns = list(dict.fromkeys(column for levels in named for column in levels))
    kinds = fish[[name for name in columns if name not in fisheries] or ["sex"]].drop_duplicates()
    kinds = kinds.merge(fisheries, how="cross")
    table = kinds[columns].assign(reporting=reporting_rates(ocean, kinds)).drop_duplicates()
    values = Uncertain.of(table["reporting"], logged=True, highest=1.0)
    return ByLevel(WHAT, as_text_levels(table[columns]), values, Origin("the true reporting"))


def _mismatches(ocean: Ocean, assumed: dict[str, Any]) -> list[str]:
    """Say so where a flag might have been meant for the truth."""
    fish = release_fish(ocean, np.random.default_rng(0))
    notes = [
        f"The true {flag_name(name)} differs by level, and the fits assume its mean."
        for name in _LOSSES
        if name not in assumed and _by_other_levels(fish, getattr(ocean.settings, name), name)
    ]
    for name in ("growth", "linf_sd", "reporting", *_LOSSES):
        true = getattr(ocean.settings, name)
        true = ",".join(true) or "0" if isinstance(true, tuple) else true
        if name in assumed and isinstance(assumed[name], str | float):
            given, true = (f"{v:g}" if isinstance(v, float) else v for v in (assumed[name], true))
            if given != true:
                flag = flag_name(name)
                notes.append(
                    f"The fits assume {flag} {given}, while the truth is {true}; "
                    f"--truth {flag[2:]}= changes that."
                )
    return notes
