"""What was typed as a study file, and a study file as what to type."""

import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tomli_w

from natmort.api.commands import COMMANDS
from natmort.app.calls import Call, Upload
from natmort.app.form.defined import NOT_OFFERED
from natmort.app.repeat import PLAIN_NUMBER
from natmort.app.work.folders import workroom
from natmort.errors import InputError
from natmort.inference.storage import plain
from natmort.report.repeat import STUDY_FORMAT
from natmort.settings import flag_name
from natmort.studies.study_file import Step, read_study


def as_study(calls: Sequence[Call], in_download: bool = False) -> str:
    """Its files are those of the download, or else are named as they were when chosen."""
    steps, commands = {}, {call.out: call.command for call in calls}
    for call in calls:
        uploads = call.uploads.items()
        steps[call.command] = {
            **{name: own.place if in_download else own.own_name for name, own in uploads},
            **{name: f"@{commands[folder]}" for name, folder in call.earlier.items()},
            **{name: _as_toml(value) for name, value in call.typed.items()},
        }
    heading = "# Open this on natmort's page, or put it beside its files and run: natmort run FILE"
    return f"{heading}\n{tomli_w.dumps({'format': STUDY_FORMAT, 'steps': steps})}"


def _as_toml(value: Any) -> Any:
    is_number = isinstance(value, str) and PLAIN_NUMBER.fullmatch(value)
    return json.loads(value) if is_number else value


def settings_in(upload: Upload) -> dict[str, dict[str, Any]]:
    """Those that are not at their defaults, by command. A step goes by its command's name."""
    with workroom([Call("run", uploads={"study": upload})]):
        study = read_study(Path(upload.place), COMMANDS)
    names = {f"@{name}": f"@{step.command.name}" for name, step in study.steps.items()}
    steps: dict[str, dict[str, Any]] = {}
    for step in study.steps.values():
        if step.command.name in steps:
            raise InputError(f"it has two steps of {step.command.name}, and the page runs one")
        steps[step.command.name] = {
            name: names.get(value, value) if isinstance(value, str) else value
            for name, value in step.values.items()
            if name not in NOT_OFFERED and not _is_default(step, name)
        }
    return steps


def _is_default(step: Step, name: str) -> bool:
    settings = step.command.settings
    try:
        value = settings.parse_one(name, step.values[name])
    except InputError as error:
        raise InputError(f"{flag_name(name)}: {error}") from None
    field = settings.model_fields[name]
    return not field.is_required() and bool(plain(value) == plain(field.default))


def example_tags(folder: Path) -> tuple[Path, dict[str, Any]]:
    """The tags of `natmort example`, and the settings of its fit."""
    from natmort.simulation.trials import example

    seed = COMMANDS["example"].settings.parse({}).seed  # type: ignore[attr-defined]
    files = example.example_files(example.example_programme(seed))
    settings = tomllib.loads(files[example.STUDY].decode())["steps"]["fit"]
    path = folder / settings.pop("tags")
    path.write_bytes(files[path.name])
    # The simulated fish have no ages, and lines for an assessment need them.
    return path, settings | {"growth": [*settings["growth"], 0][:3]}
