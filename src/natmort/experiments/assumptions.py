"""The values that decide a side study's answer, and who chose each."""

from collections.abc import Sequence

from natmort.inference.result import CHOSEN, GIVEN, Assumption
from natmort.settings import Settings


def from_setting(settings: Settings, setting: str, name: str, value: str) -> Assumption:
    given = setting in settings.model_fields_set and getattr(settings, setting) not in (None, ())
    return Assumption(name, value, GIVEN if given else CHOSEN)


def of_method(name: str, value: str) -> Assumption:
    """What the method cannot do without."""
    return Assumption(name, value, "part of the method")


def of_terms(name: str, terms: Sequence[str]) -> tuple[Assumption, ...]:
    """Columns that joined a model, because they are real and move its answer."""
    return (Assumption(name, in_words(terms), "found to matter by natmort"),) if terms else ()


def in_words(terms: Sequence[str]) -> str:
    return " and ".join(terms)
