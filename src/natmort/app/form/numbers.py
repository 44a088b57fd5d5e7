"""A box for each number of a setting, with its unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from htmltools import TagChild, tags

from natmort.app.form.entries import Answers, Entries, InUse
from natmort.app.form.fields import Field, Patch, Say
from natmort.settings import as_text

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?", re.ASCII | re.IGNORECASE)
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def number_in(typed: str) -> str:
    """One number, written with a point. A box has only one, so a comma in it is a decimal mark."""
    text = typed.replace("−", "-")
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"'{typed}' is not a number; type one number, with no unit")
    if _MAY_BE_THOUSANDS.fullmatch(text):
        either = f"{text.replace(',', '.')} or {text.replace(',', '')}"
        raise ValueError(f"'{typed}' could be {either}; type the one that you mean")
    return text.replace(",", ".")


def above_zero(value: float) -> None:
    if value <= 0:
        raise ValueError(f"{value:g} must be above zero")


@dataclass(frozen=True)
class Box:
    key: str = ""
    label: str = ""
    unit: str = ""
    # Raises a ValueError, so that a bad number is marked before any command has run.
    check: Callable[[float], object] | None = None
    optional: bool = False
    # Stands beside the box where there is no unit.
    hint: str = ""


@dataclass(eq=False)
class Numbers(Field):
    boxes: tuple[Box, ...] = (Box(),)
    # With "logistic:" the value is logistic:KEY=NUMBER,…; with "" it is KEY=NUMBER,….
    named: str | None = None
    # With "-" the boxes are the ends of a range, and an empty one leaves its end open.
    joiner: str = ","

    def controls(self) -> tuple[str, ...]:
        return tuple(f"{self.id}_{box.key}" if box.key else self.id for box in self.boxes)

    def body(self, say: Say) -> TagChild:
        boxes = [self._box(box, id) for box, id in zip(self.boxes, self.controls(), strict=True)]
        if len(boxes) == 1:
            return boxes[0]
        return tags.fieldset(tags.legend(self.label), tags.div(*boxes, class_="boxes"))

    def _box(self, box: Box, id: str) -> TagChild:
        attributes = self.attributes(id)
        attributes["aria-describedby"] = f"{id}_unit {attributes['aria-describedby']}"
        # Not type="number", with which a browser would drop a comma or a letter in silence.
        entry = tags.input(attributes, type="text", inputmode="decimal", autocomplete="off")
        return tags.div(
            tags.label(box.label or self.label, for_=id),
            tags.div(entry, tags.span(box.unit or box.hint, id=f"{id}_unit", class_="unit")),
            class_="box",
        )

    def read(self, entries: Entries, answers: Answers) -> None:
        typed = [entries.text(id) for id in self.controls()]
        if not any(typed):
            return
        numbers, faults = [], []
        for box, id, text in zip(self.boxes, self.controls(), typed, strict=True):
            try:
                numbers.append(_checked(box, text))
            except ValueError as error:
                faults.append(f"{box.label}: {error}" if len(typed) > 1 else str(error))
                answers.bad_controls.append(id)
        if faults:
            answers.faults[self.id] = ". ".join(faults)
            answers.in_use.append(InUse(self.id, self.label, self._shown(typed), self.controls()))
        else:
            self.give(answers, self._value(numbers), self._shown(numbers))

    def _value(self, numbers: list[str]) -> str:
        if self.named is None:
            return self.joiner.join(numbers if self.joiner == "-" else filter(None, numbers))
        pairs = zip(self.boxes, numbers, strict=True)
        return self.named + ",".join(f"{box.key}={number}" for box, number in pairs if number)

    def _shown(self, numbers: list[str]) -> str:
        several = len(self.boxes) > 1
        return ", ".join(
            " ".join(filter(None, (box.label if several else "", number, box.unit)))
            for box, number in zip(self.boxes, numbers, strict=True)
            if number
        )

    def patch_for(self, value: Any) -> Patch | None:
        text, keys = as_text(value).replace(" ", ""), [box.key for box in self.boxes]
        if self.named is None:
            parts = re.split("[-,]" if self.joiner == "-" else self.joiner, text)
            parts = parts * 2 if self.joiner == "-" and len(parts) == 1 else parts
            given = dict(zip(keys, parts, strict=False))
        elif text.startswith(self.named):
            parts = text.removeprefix(self.named).split(",")
            given = dict(part.partition("=")[::2] for part in parts)
        else:
            return None
        numbers = [given.get(key, "") for key in keys]
        fits = len(given) == len(parts) and given.keys() <= set(keys) and any(numbers)
        for box, number in zip(self.boxes, numbers, strict=True):
            fits = fits and bool(_NUMBER.fullmatch(number) if number else box.optional)
        tidy = (number.removesuffix(".0") for number in numbers)
        return dict(zip(self.controls(), tidy, strict=True)) if fits else None


def _checked(box: Box, text: str) -> str:
    if not text:
        if box.optional:
            return ""
        raise ValueError("this is needed too")
    number = number_in(text)
    if box.check:
        box.check(float(number))
    return number
