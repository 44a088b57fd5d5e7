"""A field that takes an upload."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from htmltools import Tag, TagChild, tags

from natmort.app.calls import Upload
from natmort.app.form.entries import Answers, Entries, InUse
from natmort.app.form.fields import LIKE_A_FILE, Field, Patch, Say

_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@dataclass(eq=False)
class Files(Field):
    takes: Literal["file", "folder", "either"] = "file"
    # The controls whose choices belong to these files, and go when they are replaced.
    tied: tuple[str, ...] = ()

    @property
    def id(self) -> str:
        return f"{super().id}_file"

    def body(self, say: Say) -> TagChild:
        choosers = []
        if self.takes != "folder":
            choosers.append(self._chooser("Choose a file", self.id))
        if self.takes != "file":
            choosers.append(self._chooser("Choose a folder", f"{self.id}s", webkitdirectory=""))
        if self.takes == "folder":
            choosers.append(self._chooser("Choose its files", self.id, multiple=""))
        return tags.fieldset(
            tags.legend(self.label),
            tags.div(
                *choosers,
                tags.span(class_="names", role="status"),
                tags.button("Remove", type="button", aria_label=f"Remove {self.label}", hidden=""),
                class_="drop",
                data_files=self.id,
                data_takes=self.takes,
                data_tied=" ".join(self.tied),
            ),
        )

    def _chooser(self, words: str, id: str, **kind: Any) -> Tag:
        about: dict[str, Any] = {
            "aria-label": f"{words}: {self.label}",
            "aria-describedby": f"{self.id}_error",
        }
        return tags.label(words, tags.input(about, kind, type="file", id=id), class_="button")

    def read(self, entries: Entries, answers: Answers) -> None:
        if not (given := entries.files(self.id)):
            return
        names = list(map(str, given["names"]))
        shown = str(given.get("folder") or ", ".join(names))
        answers.in_use.append(InUse(self.id, self.label, shown, self.controls()))
        stored = entries.received.get(str(given.get("upload")), {})
        if given.get("fault"):
            answers.faults[self.id] = str(given["fault"])
        elif given.get("uploading"):
            answers.uploading = True
        elif not names or stored.keys() != set(names):
            answers.faults[self.id] = f"The page does not have {shown}; choose it again"
        elif len({safe_name(name).lower() for name in names}) < len(names):
            answers.faults[self.id] = "Two of these files have nearly the same name; rename one"
        else:
            files = {safe_name(name): stored[name] for name in names}
            home = self.id.removesuffix("_file").partition("_")[2]
            is_folder = self.takes == "folder" or given.get("folder") or len(names) > 1
            folder = safe_name(str(given.get("folder") or home)) if is_folder else ""
            answers.uploads[self.scope.command][self.setting] = Upload(home, files, folder)

    def patch_for(self, value: Any) -> Patch | None:
        """A study file only names its files, so the page then asks for each."""
        may_be_typed = self.takes == "either" and not LIKE_A_FILE.fullmatch(str(value))
        if not isinstance(value, str) or value.startswith("@") or may_be_typed:
            return None
        return {self.id: {"names": [re.split(r"[/\\]", value.rstrip("/\\"))[-1]]}}


def safe_name(name: str) -> str:
    """A file's name that stays in its folder, on any system."""
    name = _NOT_IN_A_NAME.sub("_", name).rstrip(". ")
    name = name.encode(errors="replace")[-200:].decode(errors="ignore")
    return f"_{name}" if not name or _DEVICE.match(name) else name
