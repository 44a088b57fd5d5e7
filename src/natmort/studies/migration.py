"""Bring a step of an older study file up to date, so that it gives the answer that it gave."""

from typing import Any

from natmort.studies.command import Command
from natmort.tags.planning.presets import PRESETS
from natmort.tags.settings import FORMAT_1_DEFAULTS


def migrated(
    command: Command, values: dict[str, Any], format: int, *, saved: bool
) -> dict[str, Any]:
    """`saved` says that natmort wrote the file, with every default in it."""
    if format < 2:
        values = _from_format_1(command, values, saved=saved)
    if format < 3 and "defaults" in command.settings.model_fields:
        values = {"defaults": 2} | values
    return values


def _from_format_1(command: Command, values: dict[str, Any], *, saved: bool) -> dict[str, Any]:
    unset: set[str] = set()
    if saved and command.name == "compare" and "preset" in f"{values.keys()} {values.get('vary')}":
        # These defaults were written although the preset had replaced them.
        unset = {name for preset in PRESETS.values() for name in preset}
    if saved and command.name == "simulate" and "like" in values:
        unset = {"return_years"}
    fields = command.settings.model_fields
    kept = {x: own for x, own in values.items() if x not in unset or own != _default(x, command)}
    old = {name: value for name, value in FORMAT_1_DEFAULTS.items() if name in fields}
    if "event_effects" not in fields:
        old = {}
    # A copied fit has its own times, and so does a preset.
    timed = ("mixing", "first_step") * ("preset" in f"{values.keys()} {values.get('vary')}")
    for name in ("follow", "mixing", "first_step") if "like" in values else timed:
        old.pop(name, None)
    if values.get("intervals") in ("bootstrap", "profile") or command.name == "power":
        old.pop("log_intervals", None)
    return old | kept


def _default(name: str, command: Command) -> Any:
    return FORMAT_1_DEFAULTS.get(name, command.settings.model_fields[name].default)
