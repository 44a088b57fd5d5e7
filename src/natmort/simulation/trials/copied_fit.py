"""An ocean in which a real fit's estimates are the truth."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.records import RELEASED, TagRecords
from natmort.data.settings import TagSettings
from natmort.data.steps import date_span
from natmort.data.tags import read_tags
from natmort.errors import InputError
from natmort.inference.formula import names_in
from natmort.inference.ledger import locate, sha256_of, sha256_of_folder
from natmort.inference.result import Result
from natmort.inference.uncertain import Uncertain
from natmort.simulation.ocean import Ocean, make_ocean
from natmort.simulation.settings import OceanSettings
from natmort.simulation.trials.copied_rates import copied_f, copied_frailty, copied_m
from natmort.simulation.trials.variation import LARGEST_LOG_SD, matched_variation
from natmort.tags.mixing import choose_mixing
from natmort.tags.planning.formulas import OF_TIME, read_formulas
from natmort.tags.planning.from_assessment import with_assessment, with_tag_file
from natmort.tags.planning.plan import Plan
from natmort.tags.planning.spec import read_spec
from natmort.tags.settings import FORMAT_1_DEFAULTS, FitSettings


@dataclass(frozen=True, eq=False)
class CopiedFit:
    ocean: Ocean
    # The fit's settings, for simulated fish.
    analysis: dict[str, Any]
    notes: tuple[str, ...]


def copy_fit(result: Result, folder: Path | None) -> CopiedFit:
    """`folder` is where the result was saved, if it was."""
    # A result that an earlier release saved was fitted under that release's defaults.
    earlier = {} if "log_intervals" in result.settings else FORMAT_1_DEFAULTS
    earlier = earlier | {"defaults": 2}
    found = _with_inputs(result, folder)
    settings = with_tag_file(FitSettings.parse(earlier | found))
    records = read_tags(settings)
    formulas = read_formulas(settings, records)
    settings = with_assessment(settings, formulas, records)[0].changed(assessment=None)
    _check_folders(result, found)
    spec = read_spec(settings, records)
    if spec.settings.mixing == "auto":
        chosen = choose_mixing(spec.plan_for(records)).steps
        spec = replace(spec, settings=spec.settings.changed(mixing=chosen))
    plan = spec.plan_for(records)
    by_age = plan.by_age
    if plan.formulas.uses("effort") or (by_age and plan.by_length):
        raise InputError(
            "--like: fish cannot be simulated with F by effort, or with rates by both size and "
            "age; give a fit that has time in place of effort, and one of size and age"
        )
    splits = tuple(sorted({date_span(date, "--split")[0] for date in settings.split}))
    m, f = copied_m(result, plan), copied_f(result, plan)
    truth = _given_truth(plan, by_age) | _fates(result.estimates.query("quantity == 'F'"), plan)
    truth["frailty"] = copied_frailty(result, plan)
    ocean = make_ocean(OceanSettings.parse(truth), _design(plan))
    reporting = plan.inputs.reporting if plan.inputs.reporting.by else None
    ocean = replace(ocean, m=m, f=f, splits=splits, reporting=reporting, losses=plan.inputs.losses)
    # Simulated fish are already corrected, and their fisheries grouped.
    inputs = replace(plan.inputs, groups=None, conditions=None, corrections=Uncertain.of(1.0))
    inputs = inputs.with_movement(None)
    quick = spec.settings.changed(intervals="hessian", profile=None)
    variation = matched_variation(result, ocean, replace(spec, settings=quick, inputs=inputs))
    ocean = replace(ocean, settings=ocean.settings.changed(**variation))
    return CopiedFit(ocean, _analysis(settings, plan), _notes(result, plan, variation))


def _with_inputs(result: Result, folder: Path | None) -> dict[str, Any]:
    """The fit's settings, with each input where it can be found now."""
    settings = dict(result.settings)
    for given in result.inputs:
        name, setting = given["name"], given["setting"]
        if name in result._held_inputs:
            settings[setting] = result._held_inputs[name]
            continue
        places = [Path(given["path"]), Path(name)] if "path" in given else []
        if folder is not None:
            copies = (
                x for end in (".*", "/*") for x in locate(folder).glob(f"inputs/{setting}{end}")
            )
            places += [folder.parent / name, *sorted(copies)]
        found = [place for place in places if _is_input(place, given)]
        if not found:
            raise _changed(given)
        settings[setting] = str(found[0])
    return settings


def _changed(given: Mapping[str, str]) -> InputError:
    return InputError(
        f"--like: the fit read {given.get('path', given['name'])}, which has moved or changed; put "
        "it back, or fit again"
    )


def _check_folders(result: Result, found: Mapping[str, Any]) -> None:
    """A folder's hash is that of the files read in it, so it is known only after they are."""
    for given in result.inputs:
        place = found[given["setting"]]
        if _is_model_folder(place, given) and sha256_of_folder(place) != given["sha256"]:
            raise _changed(given)


def _is_model_folder(place: Any, given: Mapping[str, str]) -> bool:
    return given["setting"] == "assessment" and locate(place).is_dir()


def _is_input(place: Path, given: Any) -> bool:
    if _is_model_folder(place, given):
        return True
    digest = sha256_of(place)
    return digest is not None and ("path" not in given or digest == given["sha256"])


def _design(plan: Plan) -> TagRecords:
    """The releases, corrected as the fit corrected them."""
    at_start = plan.records.recovery_matrix and plan.timing.first_step == 1
    records, group = replace(plan.records, recovery_matrix=at_start), plan.correction_group
    if group is None:
        return records
    counts = records.releases["count"] * plan.inputs.corrections.value[group]
    return replace(records, releases=records.releases.assign(count=counts))


def _given_truth(plan: Plan, by_age: bool) -> dict[str, Any]:
    """What the fit took as given, as settings of an ocean."""
    inputs, timing, returns = plan.inputs, plan.timing, plan.records.returns
    mixing_steps = max(float(np.median(plan.mixing_steps)) - 1 + timing.first_step, 0.0)
    truth = {
        "rates_by": "age" if by_age else "size",
        "classes": (plan.stages.ages if by_age else plan.stages.sizes).edges,
        "m": 1.0,
        "f": 1.0,
        "split_by": plan.settings.split_by,
        "mixing_months": 12 * mixing_steps * timing.step_years,
        "undated": np.average(returns["time"].isna(), weights=returns["count"]),
    }
    truth["reporting"] = inputs.reporting.value[0]
    if inputs.growth is not None:
        truth |= {"growth": inputs.curve.text, "linf_sd": inputs.linf_sd}
    return truth


def _fates(f: pd.DataFrame, plan: Plan) -> dict[str, float]:
    """One share of the catch is let go, at all sizes and times."""
    if not plan.fisheries.fates:
        return {}
    returns = plan.records.returns
    return {
        "released_alive": np.average(f["fate"] == RELEASED, weights=f["estimate"]),
        "unknown_fate": np.average(returns["fate"].isna(), weights=returns["count"]),
    }


def _analysis(settings: FitSettings, plan: Plan) -> dict[str, Any]:
    """Simulated fish are already read, selected and corrected, and their fisheries grouped."""
    done = {*TagSettings.model_fields, "corrections", "fisheries", "profile", "seed", "workers"}
    done |= {"hooking_mortality", "hooking_mortality_se", "movement"}
    given = settings.model_fields_set - done - {"scheduler", "reporting_se", "assessment"}
    values = {name: getattr(settings, name) for name in sorted(given)}
    return values | {"reporting": plan.inputs.reporting}


def _notes(result: Result, plan: Plan, variation: dict[str, float]) -> tuple[str, ...]:
    spread = ", ".join(f"{name.replace('_', '-')}={value:g}" for name, value in variation.items())
    notes = [
        f"The releases are those of {plan.records.name}, and the truth is the fit's estimates "
        "and inputs. So this tests the design and the method, not those inputs.",
        f"The variation in F was matched to the real fit: {spread}.",
    ]
    if max(variation.values(), default=0) >= LARGEST_LOG_SD:
        notes.append(
            f"A log sd of {LARGEST_LOG_SD:g} is the most that is tried. The real returns vary at "
            "least that much, so the real fit may be less precise than these."
        )
    if result.estimates.query("quantity == 'M'")["flag"].astype(bool).any():
        notes.append("Some of the M taken as true were marked in the fit; --truth m= sets others.")
    if set(names_in(plan.formulas.m)) & set(OF_TIME):
        notes.append("M is copied as its average over time.")
    if plan.inputs.movement:
        notes.append(
            "The study of movement is not copied: these fish are as if its exposures were exact."
        )
    if plan.correction_group is not None:
        notes.append("Releases are corrected before simulation, with no error in the corrections.")
    return tuple(notes)
