"""Run the commands that the page asks for."""

import logging
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from natmort.api.commands import COMMANDS
from natmort.api.result import Result
from natmort.app.calls import INPUTS, Call, Fault, Plan, View
from natmort.app.work import views
from natmort.app.work.folders import inside, settings_of, workroom
from natmort.app.work.studies import as_study
from natmort.errors import InputError
from natmort.inference import progress
from natmort.inference.storage import data_files
from natmort.report.folder import write_folder
from natmort.settings import flag_name


def warm_up() -> None:
    """Pay for the imports and the fonts while the user is still typing."""
    prior(Call("prior", {"max_age": "10"}), ())


def prior(call: Call, shapes: Sequence[str]) -> View | Fault:
    """In the first of these shapes that the inputs allow, or else for adults alone."""
    with workroom([call]):
        lack = ""
        for shape in shapes:
            shaped = replace(call, typed={**call.typed, "shape": [shape]})
            try:
                view = views.view_of(shaped, _run(shaped))
            except InputError as error:
                lack = str(error)
            else:
                chosen = {"shape": f"{shape} (chosen by the page, as the inputs allow)"}
                return replace(view, assumptions=tuple((dict(view.assumptions) | chosen).items()))
        try:
            view = views.view_of(call, _run(call))
        except InputError as error:
            return Fault(str(error), call.command, tuple(_further_faults(call, str(error))))
        return replace(view, by_age=view.by_age or lack)


def _further_faults(call: Call, message: str) -> Iterator[str]:
    """A command stops at its first bad input, so each is left out in turn to find the next."""
    while name := _refused(call, message):
        call = replace(call, typed={key: own for key, own in call.typed.items() if key != name})
        try:
            _run(call)
            return
        except InputError as error:
            message = str(error)
        if _refused(call, message):
            yield message


def _refused(call: Call, message: str) -> str | None:
    return next((name for name in call.typed if message.startswith(f"{flag_name(name)}:")), None)


def describe(call: Call) -> View | Fault:
    with workroom([call]):
        try:
            # Its figures take long on a large file.
            return views.view_of(call, _run(call), with_figures=False)
        except InputError as error:
            return Fault(str(error), call.command)


def in_turn(plan: Plan, folder: Path, log: Path) -> tuple[View, ...] | Fault:
    """Save each result in `folder`, writing what is said on the way into `log`."""
    shown, oldest = [], views.USUAL_AGES
    with inside(folder, plan), _logging_to(log) as logger:
        for number, call in enumerate(plan, 1):
            step = f"Step {number} of {len(plan)}, {call.command}. " if len(plan) > 1 else ""
            logger.info("%sWorking…", step)
            try:
                with progress.told_to(partial(logger.info, "%s%s", step)):
                    result = _run(call, saved=True)
            except InputError as error:
                return Fault(str(error), call.command)
            if call.command == "prior":
                oldest = max(own["oldest"] for own in result.details["hypotheses"])
            shown.append(views.view_of(call, result, saved=True, oldest=oldest))
    return tuple(shown)


def lines(export: Call, plan: Plan, folder: Path | None) -> View | Fault:
    """Export the result that is saved in `folder`, or else the one that `plan` gives."""
    with workroom([*plan, export], folder):
        if folder is None:
            # Without figures, for speed. The lines name their source, so it needs its folder.
            write_folder(Path(plan[-1].out), data_files(_run(plan[-1])))
        try:
            # With a model's files it is saved, so that its words point to the edited copy.
            result = _run(export, saved=bool(export.uploads))
        except InputError as error:
            return Fault(str(error), export.command)
        return views.view_of(export, result, with_figures=False)


def pack(
    export: Call | None, plan: Plan, folder: Path | None, archive: Path, with_inputs: bool
) -> None:
    """Zip the results with their inputs and lines, so that they can be repeated anywhere."""
    with workroom([*plan, *filter(None, [export])], folder):
        if folder is None:
            _run(plan[-1], saved=True)
        # The page says why there are no lines, and the result is wanted all the same.
        with suppress(InputError):
            if export:
                _run(export, saved=True)
                plan = (*plan, export)
        Path("study.toml").write_text(as_study(plan, in_download=True), encoding="utf-8")
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
            for path in sorted(Path().rglob("*")):
                if with_inputs or INPUTS not in path.parts:
                    zipped.write(path)


def _run(call: Call, saved: bool = False) -> Result:
    return COMMANDS[call.command].run(settings_of(call, saved))


@contextmanager
def _logging_to(log: Path) -> Iterator[logging.Logger]:
    logger = logging.getLogger("natmort")
    logger.addHandler(handler := logging.FileHandler(log, encoding="utf-8"))
    logger.setLevel(logging.INFO)
    try:
        yield logger
    finally:
        logger.removeHandler(handler)
        handler.close()
