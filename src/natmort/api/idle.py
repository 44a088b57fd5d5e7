"""The one rule for settings: one that the user gave changes the run, or the run says why not."""

from collections.abc import Collection

from natmort.errors import InputError
from natmort.settings import Settings, Usage, flag_name, flag_of, setting_name, split_pairs


def idle_settings(settings: Settings, unasked: Collection[str]) -> list[str]:
    """A warning for each setting that had no effect; an error where that makes the answer wrong."""
    reasons, usage = {}, settings.usage
    for name, field in type(settings).model_fields.items():
        flag, value = flag_of(field), getattr(settings, name)
        if name not in settings.model_fields_set or name in unasked or _is_empty(value):
            continue
        if flag.needs and name not in usage.used:
            reasons[flag_name(name)] = f"it needs {flag.needs}"
            if flag.refused and value != flag.shown_default:
                raise InputError(f"{flag_name(name)} needs {flag.needs}; convert them, and drop it")
        elif name == "column":
            _refuse_unmatched(value, usage)
        for inner, _ in split_pairs(value) if name == "vary" and flag.sets else ():
            needs = flag_of(flag.sets.model_fields[setting_name(inner)]).needs  # type: ignore[union-attr]
            if needs and setting_name(inner) not in usage.used:
                reasons[f"--vary {inner}"] = f"it needs {needs}"
    for given, reason in usage.overridden.items():
        if given.split()[0] in settings.model_fields_set - set(unasked):
            reasons[flag_name(given)] = reason
    return [f"{flag} has no effect on this run: {reason}." for flag, reason in reasons.items()]


def _is_empty(value: object) -> bool:
    return isinstance(value, tuple) and not value


def _refuse_unmatched(pairs: tuple[str, ...], usage: Usage) -> None:
    """With several tables, only the end of the run shows that a header was in none of them."""
    for name, header in split_pairs(pairs):
        if header and f"column {name.lower()}" not in usage.used:
            raise InputError(
                f"--column {name}={header}: no table of this run has both that header and a use "
                f"for {name}; check its spelling, or drop it"
            )
