"""The ocean of a trial: the test ocean or a copied fit's, as `--truth` changes it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from natmort.data.records import TagRecords
from natmort.data.settings import TagSettings
from natmort.data.steps import date_span
from natmort.errors import InputError, suggest
from natmort.settings import Settings, flag_name, setting_name, split_pairs
from natmort.simulation.ocean import Ocean, make_ocean
from natmort.simulation.rates import Rate
from natmort.simulation.settings import OceanSettings, given_values
from natmort.simulation.simulate import read_design
from natmort.simulation.trials.copied_fit import CopiedFit
from natmort.simulation.trials.settings import AnalysisSettings, StudySettings

# Settings that lay out a rate, each with the settings that give the rate's values.
_LAYOUTS: dict[str, list[tuple[str, ...]]] = {
    "m_at": [("m",)], "m_power": [("m",)], "m_step": [("m",)], "f_at": [("f", "fishery_f")],
    "classes": [("m",), ("f", "fishery_f")],
}  # fmt: skip


def ocean_of(settings: StudySettings, copied: CopiedFit | None, **truth: Any) -> Ocean:
    """Keywords are settings of the ocean that the command has flags of its own for."""
    truth = {name: value for name, value in truth.items() if value is not None}
    for name in sorted(truth.keys() & read_truth(settings)):
        settings.usage.override(f"truth {name}", f"{flag_name(name)} sets it")
    truth = read_truth(settings) | truth
    dates = given_values(settings, AnalysisSettings).get("split")
    if dates and {"m_change", "f_change"} & truth.keys():
        truth.setdefault("split", date_span(dates[0], "--split")[0])
    if copied is not None:
        return _changed(copied.ocean, truth)
    like = settings.like
    design = None if like is None else read_design(TagSettings.parse({"tags": like}))
    size = _take_size(truth) if design is not None else {}
    return resized(make_ocean(_ocean_settings(OceanSettings(), truth), design), **size)


def read_truth(settings: StudySettings) -> dict[str, Any]:
    truth: dict[str, Any] = {}
    known = [name for name in OceanSettings.model_fields if name not in Settings.model_fields]
    for given, value in split_pairs(settings.truth):
        name = setting_name(given)
        if name not in known:
            remedy = suggest(given, (name.replace("_", "-") for name in known))
            raise InputError(f"--truth: '{given}' is not a setting of the ocean; {remedy}")
        truth[name] = [*truth.get(name, []), value] if name == "fishery_f" else value
    return truth


def _ocean_settings(base: OceanSettings, truth: dict[str, Any]) -> OceanSettings:
    try:
        return base.changed(**truth)
    except InputError as error:
        raise InputError(f"--truth {str(error).removeprefix('--')}") from None


def _take_size(truth: dict[str, Any]) -> dict[str, int]:
    names = [name for name in ("releases", "events") if name in truth]
    size = _ocean_settings(OceanSettings(), {name: truth.pop(name) for name in names})
    return {name: getattr(size, name) for name in names}


def _changed(copy: Ocean, truth: dict[str, Any]) -> Ocean:
    """A copied ocean, with whatever the user says is true instead."""
    size = _take_size(truth)
    for name in sorted(_LAYOUTS.keys() & truth.keys()):
        if missing := [own[0] for own in _LAYOUTS[name] if truth.keys().isdisjoint(own)]:
            wanted = " and ".join(f"--truth {rate}=" for rate in missing)
            raise InputError(f"--truth {flag_name(name)[2:]} needs rates to lay out; add {wanted}")
    changes = {"m_change", "f_change"} & truth.keys()
    if copy.splits and changes:
        truth.setdefault("split", copy.splits[0])
    same_periods = "split" not in truth or (float(truth["split"]),) == copy.splits
    ocean = make_ocean(_ocean_settings(copy.settings, truth), copy.design)

    def chosen(copied: Rate, own: Rate | None, setting: str) -> Rate:
        """A rate keeps its periods, unless it has a change of its own or the split has moved."""
        if own is None and same_periods and setting not in changes:
            return copied
        rate, change = own or copied, getattr(ocean.settings, setting)
        factors = [1.0, change] if "split" in truth else np.ones(len(copy.splits) + 1)
        return replace(rate, values=rate.values[:, :1] * np.array(factors)[:, None])

    copied_m = copy.m
    if "male_m" in truth and "m" not in truth:
        copied_m = copy.m.with_males(ocean.settings.male_m)
    m = chosen(copied_m, ocean.m if "m" in truth else None, "m_change")
    own_f = "f" in truth or "fishery_f" in truth
    f = {
        name: chosen(rate, rate if own_f else None, "f_change")
        for name, rate in (ocean.f if own_f else copy.f).items()
    }
    splits = ocean.splits if "split" in truth else copy.splits
    reporting = None if "reporting" in truth else copy.reporting
    return resized(
        replace(ocean, m=m, f=f, splits=splits, reporting=reporting, losses=copy.losses), **size
    )


def resized(ocean: Ocean, releases: int | None = None, events: int | None = None) -> Ocean:
    """The same ocean, tagged with more or fewer fish or events."""
    if ocean.design is None:
        size = {"releases": releases, "events": events}
        settings = ocean.settings.changed(**{name: n for name, n in size.items() if n})
        return make_ocean(settings) if releases or events else ocean
    batches = ocean.design.releases
    total = releases or batches["count"].sum()
    if events and events != batches["event"].nunique():
        # Evenly through time, so that fewer events still span the programme.
        times = batches.groupby("event", observed=True)["time"].min().sort_values(kind="stable")
        picks = times.index[((np.arange(events) + 0.5) * len(times) / events).astype(int)]
        picked = pd.DataFrame({"event": picks, "number": np.arange(1, events + 1)})
        batches = batches.merge(picked, on="event")
        batches["event"] = batches.pop("number").astype(str).astype("category")
    batches = batches.assign(count=batches["count"] * total / batches["count"].sum())
    design: TagRecords = replace(ocean.design, releases=batches, returns=ocean.design.returns[:0])
    return replace(ocean, design=design)
