"""The files that `--out` receives."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from natmort.inference.copies import FOLDER
from natmort.inference.progress import stage
from natmort.inference.result import Result
from natmort.inference.storage import data_files, load
from natmort.report.folder import check_spares, check_writable, holding, with_manifest, write_folder
from natmort.report.portable import copies_of, keeps_copies, portable, with_copies

ALWAYS_SAVED = ("estimates.csv", "result.json", "study.toml", "report.html")
Files = dict[str, bytes]


def check_folder(folder: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any analysis, a folder that saving would refuse."""
    with holding(folder):
        check_writable(folder, ALWAYS_SAVED)
        # A copy of an input is saved again as it is.
        copies = folder.resolve() / FOLDER
        check_spares(folder, [path for path in inputs if not path.is_relative_to(copies)], {})


def save(result: Result, folder: Path, copy_inputs: bool | None = None) -> None:
    result = with_copies(result, copy_inputs)
    files = _moved_study(result, folder) if result.command == "run" else contents(result, folder)
    write_folder(folder, files, read=result._read)
    tell_of_copies(folder, files)


def tell_of_copies(folder: Path, files: Iterable[str]) -> None:
    """Tag records are often confidential, and a results folder is often sent on."""
    if any(name.startswith(f"{FOLDER}/") for name in files):
        logging.getLogger("natmort").info(
            "%s has copies of your input data. If they are confidential, delete it before you "
            "share the results, or save with --no-copy-inputs (copy_inputs in Python and R).",
            folder / FOLDER,
        )


def _moved_study(study: Result, folder: Path) -> Files:
    steps = {name: with_copies(own, keeps_copies(study)) for name, own in steps_of(study).items()}
    copies = study_copies(steps.values(), Path(study.details["folder"]))
    steps = {name: _moved(step, study, folder) for name, step in steps.items()}
    files = {
        name: with_manifest(step_contents(step, folder / name, folder, copies))
        for name, step in steps.items()
    }
    moved = replace(_moved(study, study, folder), details={**study.details, "folder": "."})
    return study_contents(moved, steps, files, folder, copies)


def steps_of(study: Result) -> dict[str, Result]:
    """The results of a study's steps, from where it was saved."""
    return {name: load(Path(study.details["folder"]) / name) for name in study.details["steps"]}


def _moved(result: Result, study: Result, folder: Path) -> Result:
    """With the inputs that are in the study's own folder where they will be in another."""
    old, inputs = Path(study.details["folder"]), []
    for given in result.inputs:
        path = Path(given.get("path", ""))
        if any(path.is_relative_to(old / name) for name in (FOLDER, *study.details["steps"])):
            given = {**given, "path": str(folder.resolve() / path.relative_to(old))}
        inputs.append(given)
    return replace(result, inputs=tuple(inputs))


def contents(result: Result, folder: Path) -> Files:
    """Every file of a result by its name, made to stand in this folder."""
    copies = copies_of(result, folder)
    for held in result._held_inputs.values():
        if isinstance(held, Result) and keeps_copies(result):
            copies |= copies_of(held, folder)
    return copies | step_contents(result, folder, folder, copies)


def study_copies(steps: Iterable[Result], root: Path) -> Files:
    return {name: own for step in steps for name, own in copies_of(step, root).items()}


def step_contents(result: Result, folder: Path, root: Path, copies: Mapping[str, bytes]) -> Files:
    """As `contents`, less the `copies` of input files, which are saved in `root`."""
    # These are slow to import, and check_folder has no use for them.
    from natmort.report.figures.render import pictures_of
    from natmort.report.html import result_page
    from natmort.report.repeat import Recipe

    result = portable(result, folder, root, copies)
    recipe = Recipe(lambda held, place: portable(held, folder / place, root, copies))
    recipe.add(result.command, result)
    files = data_files(result) | recipe.copies
    with stage("Drawing the figures"):
        pictures = list(pictures_of(result))
    for picture in pictures:
        files[f"figures/{picture.plate.name}.svg"] = picture.svg
        files[f"figures/{picture.plate.name}.png"] = picture.png
    return files | _pages(recipe.text(), result_page(result, files, recipe.text()))


def study_contents(
    study: Result,
    steps: Mapping[str, Result],
    step_files: Mapping[str, Files],
    folder: Path,
    copies: Files,
) -> Files:
    """Every file of a study: its own, each step's in a subfolder, and the copies of inputs."""
    from natmort.report.html import study_page
    from natmort.report.repeat import Recipe

    heading = {key: study.details[key] for key in ("title", "description") if study.details[key]}
    recipe = Recipe(heading=heading)
    study = portable(study, folder, folder, copies)
    steps = {name: portable(step, folder, folder, copies) for name, step in steps.items()}
    for name, step in steps.items():
        recipe.add(name, step)
    nested = {
        f"{step}/{name}": content
        for step, files in step_files.items()
        for name, content in files.items()
    }
    page = study_page(study, steps, step_files, recipe.text())
    return copies | data_files(study) | nested | _pages(recipe.text(), page)


def _pages(study_file: str, report: str) -> Files:
    texts = {"study.toml": study_file, "report.html": report}
    return {name: text.encode("utf-8", "replace") for name, text in texts.items()}
