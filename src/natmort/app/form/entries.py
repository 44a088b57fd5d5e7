"""What a browser says is in the fields, and what the fields make of it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from natmort.app.calls import Call, Upload


@dataclass(frozen=True)
class Entries:
    """A browser can send anything, so no value is taken on trust."""

    # By the id of each control: its text, or for files the id and names of their upload.
    values: Mapping[str, Any] = field(default_factory=dict)
    # The files that have arrived, by the upload's id and then the browser's name for each.
    received: Mapping[str, Mapping[str, Path]] = field(default_factory=dict)

    def text(self, id: str) -> str:
        value = self.values.get(id)
        return value.strip() if isinstance(value, str) else ""

    def files(self, id: str) -> Mapping[str, Any]:
        value = self.values.get(id)
        has_names = isinstance(value, dict) and isinstance(value.get("names"), list | tuple)
        return value if value and has_names else {}


@dataclass(frozen=True)
class InUse:
    """A field that is not at its default, and the controls to empty so that it is again."""

    id: str
    label: str
    value: str
    controls: tuple[str, ...]


@dataclass
class Answers:
    # By command, and then by setting.
    typed: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))
    uploads: dict[str, dict[str, Upload]] = field(default_factory=lambda: defaultdict(dict))
    # The side studies to run, by the setting that takes the result of each.
    measured: dict[str, str] = field(default_factory=dict)
    in_use: list[InUse] = field(default_factory=list)
    # By the id of the field.
    faults: dict[str, str] = field(default_factory=dict)
    bad_controls: list[str] = field(default_factory=list)
    uploading: bool = False

    @property
    def are_ready(self) -> bool:
        return not (self.faults or self.uploading)

    def call(self, command: str, **more: Any) -> Call:
        return Call(command, dict(self.typed[command]), dict(self.uploads[command]), **more)
