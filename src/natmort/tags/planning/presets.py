"""The published analyses, as settings."""

from typing import Any

from natmort.data.records import TagRecords
from natmort.data.steps import MONTHS
from natmort.errors import InputError
from natmort.inference.formula import names_in
from natmort.settings import setting_name, split_pairs
from natmort.tags.planning.formulas import parse_terms
from natmort.tags.settings import FitSettings

_PUBLISHED = {
    "first_step": 1.0,
    "substeps": 1,
    "smooth": False,
    "log_intervals": True,
    "follow": "4y",
}
_ATTRITION = _PUBLISHED | {
    "step": "month",
    "linf_sd": 0.0,
    "mixing": "auto",
    "mixing_by": "cohort",
    "likelihood": "multinomial",
}
PRESETS: dict[tuple[str, str], dict[str, Any]] = {
    ("hampton-2000", "attrition"): _ATTRITION
    | {
        "event": "all",
        "mixing_test": "likelihood-ratio",
        "max_mixing": "6m",
        "m": "size",
        "f": "size",
        "intervals": "bootstrap",
        "resample": "fish",
        "replicates": 1000,
    },
    ("peatman-2022", "attrition"): _ATTRITION
    | {
        "event": "time",
        "follow": "48m",
        "mixing_test": "aic",
        "max_mixing": "4m",
        "m": "size:programme",
        "f": "size:programme",
        "split_by": "release",
        "intervals": "hessian",
    },
    ("peatman-2022", "brownie"): _PUBLISHED
    | {
        "step": "quarter",
        "event": "time",
        "mixing": "1",
        "m": "size",
        "f": "size+time",
        "selectivity_peak": 41.0,
        "split_by": "calendar",
        "likelihood": "negbin",
        "intervals": "hessian",
    },
}


def with_preset(settings: FitSettings, records: TagRecords) -> tuple[FitSettings, list[str]]:
    """The settings with those of their preset filled in, and notes on what the data changed."""
    if settings.preset is None:
        return settings, []
    if (settings.preset, settings.model) not in PRESETS:
        raise InputError(
            f"--preset {settings.preset} has no Brownie model; use --model attrition, or "
            "--preset peatman-2022"
        )
    preset, notes = dict(PRESETS[settings.preset, settings.model]), []
    if MONTHS[records.resolution] > MONTHS[preset["step"]] and settings.step is None:
        notes.append(
            f"The paper stepped by {preset['step']}s, but these data are by {records.resolution}, "
            f"so the preset runs by {records.resolution}s."
        )
        preset["step"] = records.resolution
    for rate in ("m", "f"):
        if preset[rate] == "size:programme":
            factors = ["programme"] * ("programme" in records.releases)
            preset[rate] = ":".join(["size", *factors, *["period"] * bool(settings.split)])
    if settings.f and "size" not in names_in(parse_terms(settings.f, "--f", records)):
        preset.pop("selectivity_peak", None)
    missing = {name: preset[name] for name in preset if name not in settings.model_fields_set}
    return settings.changed(**missing), notes


def left_to_presets(settings: FitSettings) -> dict[str, None]:
    """To record as unset: a default written in their place would override a preset."""
    names = {name for preset in PRESETS.values() for name in preset} - settings.model_fields_set
    varied = "preset" in (setting_name(x) for x, _ in split_pairs(getattr(settings, "vary", ())))
    return dict.fromkeys(sorted(names)) if settings.preset or varied else {}
