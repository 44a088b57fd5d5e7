"""All the fields of one tab."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from natmort.app.calls import Call, Fault
from natmort.app.form.entries import Answers, Entries
from natmort.app.form.fields import Field, Lines, Patch, Steps
from natmort.data.settings import TagSettings
from natmort.errors import InputError
from natmort.settings import flag_of, setting_name

FLAG = r"(?<![\w-])--[a-z](?:[a-z-]*[a-z])?(?![\w-])"


class Form:
    def __init__(self, name: str, command: str, fields: Sequence[Field]) -> None:
        self.name, self.command, self.fields = name, command, fields
        every = [own for field in fields for own in field.walk()]
        self.by_id = {field.id: field for field in every}
        # A setting that has several ways is found at the list of them, which comes first.
        self._by_setting = {(own.scope.command, own.setting): own for own in reversed(every)}

    def read(self, entries: Entries, fields: Iterable[Field] | None = None) -> Answers:
        answers = Answers()
        for field in fields or self.fields:
            field.read(entries, answers)
        return answers

    def field_for(self, setting: str, command: str = "") -> Field | None:
        """That of this command if it has one, and otherwise the nearest of that name."""
        commands = (command, self.command, *(own for own, _ in self._by_setting))
        found = (self._by_setting.get((own, setting)) for own in commands)
        return next(filter(None, found), None)

    def field_of_flag(self, flag: str, command: str) -> Field | None:
        setting = setting_name(flag)
        own = self.field_for(setting, command)
        return own or self.field_for(setting.removeprefix("no_"), command)

    def blamed(self, fault: Fault, calls: Iterable[Call]) -> Field | None:
        """Where an error can be mended: an option that it names, or else its file."""
        if re.match(r"(TAGS|TABLE)\b", fault.message):
            return self.field_for("tags")
        flags = re.findall(FLAG, fault.message)
        named = [self.field_of_flag(flag, fault.command) for flag in flags]
        if not re.match(FLAG, fault.message):
            named.sort(key=lambda own: own is None or own.scope.command != fault.command)
        for call in (call for call in calls if call.command == fault.command):
            for setting, upload in call.uploads.items():
                if any(_names(fault.message, name) for name in (*upload.files, upload.place)):
                    own = f"{self.name}_{upload.home}_file"
                    named.append(self.by_id.get(own) or self.field_for(setting))
        return next(filter(None, named), None)

    def filled(self, steps: Steps) -> Patch:
        """What the controls must have to give these settings, every one of them."""
        steps = {command: dict(settings) for command, settings in steps.items()}
        patch: Patch = {}
        for field in self.fields:
            patch |= field.take(steps)
        for command, settings in steps.items():
            for name, value in settings.items():
                raise InputError(f"the page has no place for {name} = {value!r} in {command}")
        return patch

    def changed(self, entries: Entries, command: str, change: Mapping[str, Any]) -> Patch | None:
        """What applies a check's remedy; None if the user must do that."""
        patch: Patch = {}
        wanted = []
        for setting, value in change.items():
            # What reads the tags for a description or a side study is the main command's.
            field = self.field_for(setting, command)
            is_shared = command != "export" and setting in TagSettings.model_fields
            if field is None or not (field.scope.command == command or is_shared):
                return None
            if isinstance(field, Lines) and isinstance(value, list) and flag_of(field.info).repeat:
                value = [*entries.text(field.id).splitlines(), *value]
            if (own := {} if value is None else field.patch_for(value)) is None:
                return None
            patch |= dict.fromkeys(field.controls(), "") | own
            if value not in (None, False):
                wanted.append(field)
        # A field of a way that is not chosen would take the value, and have no effect.
        after = self.read(replace(entries, values={**entries.values, **patch})).typed
        return patch if all(own.setting in after[own.scope.command] for own in wanted) else None


def _names(message: str, name: str) -> bool:
    return bool(re.search(rf"(?<![\w.-]){re.escape(name)}(?!\w)", message))
