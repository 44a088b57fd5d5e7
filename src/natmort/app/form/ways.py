"""A setting that can be given in several ways. Only the chosen way's fields are shown and read."""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from htmltools import Tag, tags

from natmort.app.form.entries import Answers, Entries, InUse
from natmort.app.form.fields import Field, Patch, Say, Steps
from natmort.settings import as_text


@dataclass(frozen=True)
class Way:
    key: str
    label: str
    fields: Sequence[Field] = ()
    # Rare fields, which are folded away.
    more: Sequence[Field] = ()
    # The value that it gives by itself, or the command that measures one.
    value: str | None = None
    measured_by: str = ""

    @property
    def every_field(self) -> tuple[Field, ...]:
        return (*self.fields, *self.more)


@dataclass(eq=False)
class Ways(Field):
    # The first is the default, and has the key "".
    ways: Sequence[Way] = ()

    @property
    def id(self) -> str:
        return f"{super().id}_way"

    def controls(self) -> tuple[str, ...]:
        own = (field for field in self._fields() if self._gives_value(field))
        return (self.id, *(id for field in own for id in field.controls()))

    def walk(self) -> Iterator[Field]:
        yield self
        for field in self._fields():
            yield from field.walk()

    def _fields(self) -> list[Field]:
        return list(dict.fromkeys(field for way in self.ways for field in way.every_field))

    def _gives_value(self, field: Field) -> bool:
        return (field.scope, field.setting) == (self.scope, self.setting)

    def tag(self, say: Say) -> Tag:
        options = (tags.option(way.label, value=way.key) for way in self.ways)
        shown = dict.fromkeys(field for way in self.ways for field in way.fields)
        # What a way needs comes before the fields that several ways share.
        ordered = sorted(shown, key=lambda field: len(self._keys_with(field)) > 1)
        folds = (
            tags.details(
                tags.summary("More"),
                *(field.tag(say) for field in way.more),
                data_ways=f" {way.key} ",
            )
            for way in self.ways
            if way.more
        )
        return tags.div(
            tags.div(
                tags.label(self.label, for_=self.id),
                tags.select(self.attributes(), *options),
                class_="way",
            ),
            tags.div(self.help, id=f"{self.id}_help", class_="help"),
            *(
                tags.div(
                    field.tag(say),
                    class_="value" if self._gives_value(field) else None,
                    data_ways=f" {' '.join(self._keys_with(field))} ",
                )
                for field in ordered
            ),
            *folds,
            self.fault_box(),
            id=f"{self.id}_field",
            class_="field ways",
        )

    def _keys_with(self, field: Field) -> list[str]:
        return [way.key for way in self.ways if field in way.fields]

    def read(self, entries: Entries, answers: Answers) -> None:
        way = next((way for way in self.ways if way.key == entries.text(self.id)), self.ways[0])
        if way.value is not None:
            answers.typed[self.scope.command][self.setting] = way.value
        if way.measured_by:
            answers.measured[self.setting] = way.measured_by
        if way.key and not any(map(self._gives_value, way.fields)):
            answers.in_use.append(InUse(self.id, self.label, way.label, (self.id,)))
        for field in way.every_field:
            before = len(answers.in_use)
            field.read(entries, answers)
            if self._gives_value(field):
                own = answers.in_use[before:]
                answers.in_use[before:] = [replace(one, label=self.label) for one in own]

    def patch_for(self, value: Any) -> Patch | None:
        steps = {self.scope.command: {self.setting: value}}
        patch = self.take(steps)
        return None if steps[self.scope.command] else patch

    def take(self, steps: Steps) -> Patch:
        """By the first of the ways that leave the fewest settings over."""

        def left_over(way: Way) -> int:
            self._take(way, rest := deepcopy(steps))
            return sum(map(len, rest.values()))

        value = steps.get(self.scope.command, {}).get(self.setting)
        possible = [way for way in self.ways if self._can_give(way, value)]
        return self._take(min(possible, key=left_over), steps) if possible else {}

    def _can_give(self, way: Way, value: Any) -> bool:
        if value is None:
            return way.value is None and not way.measured_by
        if way.measured_by or way.value is not None:
            return as_text(value) == (way.value or f"@{way.measured_by}")
        own = filter(self._gives_value, way.fields)
        return any(field.patch_for(value) is not None for field in own)

    def _take(self, way: Way, steps: Steps) -> Patch:
        if way.measured_by or way.value is not None:
            del steps[self.scope.command][self.setting]
        patch = {self.id: way.key}
        for field in way.every_field:
            patch |= field.take(steps)
        return patch
