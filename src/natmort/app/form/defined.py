"""A field for any setting, from its definition, so that the page lacks no option."""

from collections.abc import Collection, Iterable
from itertools import groupby

from htmltools import Tag, tags

from natmort.app.form.fields import Choice, Field, Lines, Say, Scope, Switch, Text
from natmort.app.form.files import Files
from natmort.app.form.numbers import Box, Numbers
from natmort.app.form.ways import Way, Ways
from natmort.settings import check_share, described, flag_of, is_tuple, kinds_of

# The page decides where and how the work is done.
NOT_OFFERED = ("out", "workers", "scheduler", "json", "copy_inputs")
# For the settings whose names do not say enough by themselves.
_LABELS = {
    "adult_length": "Length of adults, for the prior",
    "age_unit": "Unit of ages in a table",
    "ages": "Ages to give M at",
    "at_length": "Length for the estimators by size",
    "box": "Area of release",
    "by": "Also estimate by",
    "classes": "Edges of the size classes",
    "age_classes": "Edges of the age classes",
    "column": "Columns",
    "corrections": "Corrections for tagging conditions",
    "data": "The model's data file",
    "date_order": "Order of dates",
    "decimal": "Decimal mark",
    "defaults": "Edition of natmort's defaults",
    "event": "What counts as one tagging event",
    "exclude": "Fish to leave out",
    "f": "Formula for F",
    "first_mature": "Length at first maturity",
    "first_step": "Share of the first step at liberty",
    "follow": "Time followed after release",
    "form": "Form of M in the model",
    "growth_se": "Standard errors of growth",
    "into": "The model's control or .ini file",
    "last": "Last date with complete returns",
    "length_at_age": "A known length at age",
    "length_unit": "Unit of lengths in the table",
    "linf_sd": "Spread of L∞ between fish",
    "log_sd": "Standard deviation of log M",
    "max_mixing": "Longest mixing period to try",
    "min_days": "Shortest time at liberty",
    "mixing": "Mixing period",
    "model_start": "Calendar year of the model's start",
    "model_year_months": "Length of the model's year",
    "sea": "Bounds of the sea",
    "square": "Side of the map's squares",
    "reference": "Reference fishery",
    "scale_ages": "Ages whose mean M is adult M",
    "share_f": "Classes that share one F",
    "share_m": "Classes that share one M",
    "smallest_fish": "M of the smallest fish",
    "split": "Dates between periods",
    "step": "Time step",
    "tag_mortality": "Deaths from tagging",
    "transition_sd": "Spread of one step's growth",
    "years": "Years of SAM's file",
    "where": "Fish to keep",
}
_UNITS = {
    "cm": ("linf_sd", "first_mature", "adult_length", "at_length", "selectivity_peak"),
    "years": ("reference_age", "age_at_maturity"),
    "months": ("model_year_months",),
    "days": ("min_days",),
    "nautical miles": ("square",),
    "°C": ("temperature",),
    "a year": ("shedding_rate_se",),
}
SHARE = (Box(hint="0 to 1", check=check_share),)
_BOUNDS = tuple(Box(side, side.title(), "°") for side in ("west", "east", "south", "north"))
_BOXES = {
    "hooking_mortality": SHARE,
    "length_at_age": (Box("age", "Age", "years"), Box("length", "Length", "cm")),
    "box": _BOUNDS,
    "sea": _BOUNDS,
    "growth_se": (
        Box("linf", "Of L∞", "cm"),
        Box("k", "Of K", "a year"),
        Box("correlation", "Correlation", optional=True),
    ),
}


def label_of(setting: str) -> str:
    if setting in _LABELS:
        return _LABELS[setting]
    if setting.endswith("_se"):
        return f"Standard error of {label_of(setting.removesuffix('_se')).lower()}"
    words = " ".join(word.upper() if len(word) == 1 else word for word in setting.split("_"))
    return words[0].upper() + words[1:]


def defined(scope: Scope, setting: str, help: str | None = None) -> Field:
    info, label = scope.settings.model_fields[setting], label_of(setting)
    flag, kinds = flag_of(info), kinds_of(info.annotation)
    if flag.file and flag.metavar in ("FILE", "DIR", "PATH"):
        takes_one = flag.metavar == "FILE"
        return Files(scope, setting, label, "file" if takes_one else "folder", help=help)
    if flag.file:
        return Ways(scope, setting, label, (as_typed(scope, setting, ""), in_file(scope, setting)))
    if setting in _BOXES:
        return Numbers(scope, setting, label, _BOXES[setting], help=help)
    if kinds == [bool]:
        return Switch(scope, setting, label, help=help)
    if kinds and all(isinstance(kind, str) for kind in kinds):
        return Choice(scope, setting, label, help=help)
    if kinds in ([float], [int]) and not is_tuple(info.annotation):
        unit = next((unit for unit, names in _UNITS.items() if setting in names), "")
        return Numbers(scope, setting, label, (Box(unit=unit),), help=help)
    help = help or _with_form(scope, setting)
    if flag.repeat:
        return Lines(scope, setting, label, help=f"{help} One on each line.")
    return Text(scope, setting, label, help=help)


def _with_form(scope: Scope, setting: str) -> str:
    info = scope.settings.model_fields[setting]
    form = flag_of(info).metavar or ""
    if any(mark in form for mark in ",:=-"):
        return f"Write it as {form.lower()}. {described(info)}"
    return described(info)


def as_typed(scope: Scope, setting: str, key: str = "text", *others: Field) -> Way:
    """Any value that the command takes, but for a file."""
    text = Text(scope, setting, f"{label_of(setting)}, as text", suffix="text")
    return Way(key, "Written as text", (text, *others))


def in_file(scope: Scope, setting: str, *others: Field, help: str = "") -> Way:
    files = Files(scope, setting, f"{label_of(setting)}, from a file", "either", help=help)
    return Way("file", "A table or an earlier result", (files, *others))


def the_rest(scope: Scope, fields: Iterable[Field], without: Collection[str] = ()) -> list[Field]:
    """For each of a command's settings that none of these fields gives."""
    given = {own.setting for field in fields for own in field.walk() if own.scope == scope}
    left_out = {*given, *without, *NOT_OFFERED}
    return [defined(scope, name) for name in scope.settings.model_fields if name not in left_out]


def folded(fields: Iterable[Field], say: Say) -> Tag:
    """In the groups of the command's help."""

    def group_of(field: Field) -> str:
        return flag_of(field.info).group

    groups = (
        tags.details(tags.summary(group), *(field.tag(say) for field in own))
        for group, own in groupby(sorted(fields, key=group_of), group_of)
    )
    return tags.details(tags.summary("More options"), *groups, class_="more")
