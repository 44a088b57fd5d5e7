"""Run a study's steps in order, reusing those that are unchanged.

New steps wait in a hidden folder until the last is done, and only then replace the earlier
results. So a study that fails leaves those whole, and its next run starts where it stopped.
"""

import hashlib
import json
import logging
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from natmort._version import __version__
from natmort.errors import InputError, suggest
from natmort.inference.copies import address
from natmort.inference.ledger import Ledger, absolute, keeping, sha256_of
from natmort.inference.result import Check, Result
from natmort.inference.rules import judge
from natmort.inference.storage import load, plain
from natmort.report import output
from natmort.report.folder import (
    check_writable,
    holding,
    read_folder,
    stamp_of,
    with_manifest,
    write_folder,
)
from natmort.report.portable import copies_of, seen_from
from natmort.report.repeat import NOT_PART_OF_ANSWER
from natmort.settings import Settings, flag_of, map_files, split_pairs
from natmort.studies.command import Commands
from natmort.studies.settings import RunSettings
from natmort.studies.steps import StepReader
from natmort.studies.study_file import Step, Study, read_study
from natmort.studies.summary import RULES, study_result

UNFINISHED = ".natmort-unfinished"
logger = logging.getLogger("natmort")


@dataclass(frozen=True)
class Finished:
    result: Result
    # Where it is saved for now, and those files with their manifest.
    folder: Path
    files: dict[str, bytes]
    reused: bool


def run_study(settings: RunSettings, commands: Commands) -> Result:
    study = read_study(settings.study.expanduser(), commands)
    overrides = settings.model_dump(include={"workers", "scheduler"}, exclude_none=True)
    # The steps share one folder of copies, so one step's wish to have none holds for all.
    if any(step.values.get("copy_inputs") is False for step in study.steps.values()):
        settings = settings.changed(copy_inputs=False)
    if not settings.copy_inputs:
        overrides["copy_inputs"] = False
    reader = StepReader(study, _used_files(study, settings), overrides)
    out = settings.out or reader.beside(study.out or f"{study.source.path.stem}-results")
    runner = _Runner(reader, out.resolve(), settings.fresh)
    runner.check()
    if study.version not in ("", __version__):
        logger.warning(
            "This study was saved by natmort %s; this is %s.", study.version, __version__
        )
    checks = judge(reader, RULES).checks
    for check in checks:
        logger.warning(check.message)
    # Finished steps wait in the folder, so it is held from the first step to the last.
    with holding(runner.out):
        result = runner.run_alone(checks) if len(study.steps) == 1 else runner.run(settings, checks)
    if settings.out is None:
        logger.info("Saved in %s", out)
    return result


def _used_files(study: Study, settings: RunSettings) -> dict[str, Path]:
    used = {name: Path(path).expanduser().absolute() for name, path in split_pairs(settings.use)}
    for name, path in used.items():
        if name not in study.steps:
            raise InputError(f"--use: no step is named '{name}'; {suggest(name, study.steps)}")
        if not path.exists():
            raise InputError(f"--use: there is no file {path}; check the path")
        left = (step for step in study.steps.values() if step.name not in used)
        if not any(re.search(rf"@{name}(?![\w-])", str(step.values)) for step in left):
            logger.warning(
                "--use: no step takes '%s', so it is skipped and %s is not read.", name, path.name
            )
    if len(used) == len(study.steps):
        raise InputError("--use: that leaves no step to run; name only the steps to skip")
    return used


class _Runner:
    def __init__(self, reader: StepReader, out: Path, fresh: bool) -> None:
        self.reader, self.out, self.fresh = reader, out, fresh
        self.steps = [step for step in reader.study.steps.values() if step.name not in reader.used]
        # What saving must spare: all that is read, but for what the study's own steps make.
        self.read = {absolute(reader.study.source.path)}
        # The inputs of finished steps, by where their copies will be.
        self.originals: dict[Path, Path] = {}

    def check(self) -> None:
        """Find every fault that can be found before anything runs."""
        earlier: dict[str, Path] = {}
        for step in self.steps:
            self.reader.settings_of(step, self.out / step.name, earlier)
            earlier[step.name] = self.out / step.name
        names = list(output.ALWAYS_SAVED)
        if len(self.reader.study.steps) > 1:
            names += [f"{step}/{name}" for step in earlier for name in output.ALWAYS_SAVED]
        check_writable(self.out, names)

    def run_alone(self, checks: tuple[Check, ...]) -> Result:
        """A study of one step is saved just as its command would save it."""
        finished = self._finish(self.steps[0], {}, self.out, self.out, checks)
        output.tell_of_copies(self.out, finished.files)
        return finished.result

    def run(self, settings: RunSettings, checks: tuple[Check, ...]) -> Result:
        done: dict[str, Finished] = {}
        for number, step in enumerate(self.steps, 1):
            logger.info("Step %d of %d: %s", number, len(self.steps), step.name)
            earlier = {name: finished.folder for name, finished in done.items()}
            home, waiting = self.out / step.name, self.out / UNFINISHED / step.name
            done[step.name] = self._finish(step, earlier, home, waiting)
            for given in done[step.name].result.inputs:
                copy = self.out / address(given["path"], given["sha256"])
                self.originals[copy] = Path(given["path"])
        results = {name: finished.result for name, finished in done.items()}
        reused = [name for name, finished in done.items() if finished.reused]
        study = study_result(self.reader, results, reused, checks, settings, self.out)
        files = {name: finished.files for name, finished in done.items()}
        copies = output.study_copies(results.values(), self.out)
        contents = output.study_contents(study, results, files, self.out, copies)
        write_folder(self.out, contents, read=self.read)
        output.tell_of_copies(self.out, contents)
        shutil.rmtree(self.out / UNFINISHED, ignore_errors=True)
        return study

    def _finish(
        self,
        step: Step,
        earlier: Mapping[str, Path],
        home: Path,
        waiting: Path,
        checks: tuple[Check, ...] = (),
    ) -> Finished:
        homes = {name: self.out / name for name in earlier}
        settings = self.reader.settings_of(step, home, homes)
        # A step is told where the earlier ones will be, and finds them where they are.
        places = self.originals | {homes[name]: folder for name, folder in earlier.items()}
        for folder in (home, waiting) if self._may_reuse(step) else ():
            with keeping(Ledger(places)):
                read = {absolute(home / x): sha256_of(home / x) for x in _stamped(folder, "read")}
            inputs = [absolute(home / name) for name in _stamped(folder, "inputs")]
            stamp = self._stamp(step, settings, checks, read, inputs, home)
            if (files := read_folder(folder, stamp)) is not None:
                logger.info("Nothing has changed, so %s is reused.", step.name)
                self._spare(read, places)
                result = _as_it_ran(load(folder), read, inputs)
                return Finished(result, folder, with_manifest(files, stamp), reused=True)
        try:
            result = step.command.analyse(
                settings,
                waiting=places,
                unasked=self.reader.unasked(step),
                spell=lambda warning: str(self.reader.explain(step, warning)),
            )
        except InputError as error:
            raise self.reader.explain(step, str(error)) from None
        result = replace(result, checks=(*checks, *result.checks))
        inputs = [Path(given["path"]) for given in result.inputs]
        stamp = self._stamp(step, settings, checks, result._read, inputs, home)
        self._spare(result._read, places)
        if home == self.out:
            files = output.contents(result, home)
        else:
            files = output.step_contents(result, home, self.out, copies_of(result, self.out))
        write_folder(waiting, files, stamp, self.read)
        return Finished(result, waiting, with_manifest(files, stamp), reused=False)

    def _spare(self, read: Iterable[Path], made_here: Iterable[Path]) -> None:
        self.read |= {path for path in read if not any(map(path.is_relative_to, made_here))}

    def _may_reuse(self, step: Step) -> bool:
        """A step that writes a file elsewhere runs again, since that file may be gone."""
        fields = step.command.settings.model_fields
        return not self.fresh and not any(flag_of(fields[key]).writes for key in step.values)

    def _stamp(
        self,
        step: Step,
        settings: Settings,
        checks: tuple[Check, ...],
        read: Mapping[Path, str | None],
        inputs: list[Path],
        home: Path,
    ) -> str:
        """All that a step's saved files depend on, with each file that it read."""
        made_from = [
            __version__,
            step.command.name,
            settings.copy_inputs,
            {key: value for key, value in step.values.items() if key not in NOT_PART_OF_ANSWER},
            [seen_from(home, absolute(path)) for path in _files_named(settings)],
            [check.message for check in checks],
        ]
        digest = hashlib.sha256(json.dumps(plain(made_from), sort_keys=True).encode()).hexdigest()
        files = {seen_from(home, absolute(path)): own for path, own in read.items()}
        named = [seen_from(home, path) for path in inputs]
        return json.dumps({"settings": digest, "read": files, "inputs": named}, sort_keys=True)


def _as_it_ran(saved: Result, read: Mapping[Path, str | None], inputs: list[Path]) -> Result:
    """A reused step with its original inputs, where its saved files may name copies."""
    given = tuple({**own, "path": str(x)} for own, x in zip(saved.inputs, inputs, strict=True))
    return replace(saved, inputs=given, _read=read)


def _files_named(settings: Settings) -> list[str]:
    """The same text can name another file, under `--use` or beside another study file."""
    named: list[Any] = []
    for name, value in settings:
        map_files(type(settings), name, value, lambda _, source: named.append(source))
    return [source for source in named if isinstance(source, str) and os.path.isabs(source)]


def _stamped(folder: Path, key: str) -> list[str]:
    """The files that the step saved there "read", or had as its "inputs"."""
    try:
        return list(map(str, json.loads(stamp_of(folder))[key]))
    except (ValueError, LookupError, TypeError):
        return []
