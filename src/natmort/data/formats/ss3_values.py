"""The best values that a Stock Synthesis folder has for its control file's parameters."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from natmort.data.formats import ss3_report
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.model_file import ModelFile, Reader, plain_text
from natmort.data.formats.ss3_control import FIELDS, Control, read_control
from natmort.data.formats.ss3_dimensions import Dimensions
from natmort.data.formats.ss3_files import FITTED, beside, starter_of
from natmort.data.formats.ss3_report import Report
from natmort.errors import InputError

_OF_BIOLOGY = re.compile(r"MGparm\[\d+\]:\s*(\S+)")
_STEEPNESS = re.compile(r"SR_?parm\[2\]:\s*(\S+)")
# The plain curve, and that with a flat top.
_BEVERTON_HOLT = (3, 6)


@dataclass(frozen=True)
class Values:
    control: Control
    source: str
    # Where it is not that in the control file.
    fitted_steepness: str | None = None

    def steepness(self) -> float:
        file = self.control.file
        reader = Reader(file, (self.control.variation or self.control.parameters)[-1].line + 1)
        # Parameters by season would come between these ten switches and the curve.
        if any(reader.take(10, "its switches for seasons")):
            marked = [n for n in file.commented("BH.*steep") if len(file.words(n)) == FIELDS]
            if not marked:
                raise NotUnderstood(f"which line of {file.name} is its steepness")
            start = file.numbers(marked[0])[2]
        else:
            if (
                curve := reader.whole("the spawner-recruitment option", 1, 10)
            ) not in _BEVERTON_HOLT:
                raise NotUnderstood(f"a steepness for spawner-recruitment option {curve}")
            start = reader.take(2 + 2 * FIELDS, "its steepness")[2 + FIELDS + 2]
        if self.fitted_steepness is None:
            return start
        return ModelFile.of(self.source, self.fitted_steepness).numbers(0)[0]


def report_of(path: Path, dimensions: Dimensions) -> Report | None:
    text = _output(path, ss3_report.NAME)
    return Report(text, dimensions) if text else None


def best_values(path: Path, given: Control, report: Report | None, *, fitted: bool) -> Values:
    """From control.ss_new, else ss3.par, else the report, else the control file as it is given."""
    if (fitted or path.name == FITTED) and (text := _output(path, FITTED)):
        control = read_control(ModelFile.of(FITTED, text), given.dimensions)
        return Values(control, f"fitted, from {FITTED}")
    starter = starter_of(path)
    reads_par = starter is not None and starter.reads_par
    names = ("ss3.par", "ss.par") if report or reads_par else ()
    if par := next(filter(None, (beside(path, name) for name in names)), None):
        text = plain_text(par)
        if len(values := _OF_BIOLOGY.findall(text)) >= len(given.parameters):
            return _with(given, values, _STEEPNESS.findall(text), par.name)
    if report and len(labelled := report.parameters()) >= len(given.parameters):
        steepness = [value for label, value in labelled if re.match("SR_BH.*steep", label)]
        return _with(given, [value for _, value in labelled], steepness, ss3_report.NAME)
    if reads_par:
        raise InputError(
            f"starter.ss takes the values of {path.name} from ss3.par, which is missing or is of "
            "another model; put it beside them, or set init_values_src in starter.ss to 0"
        )
    return Values(given, f"starting values in {path.name}")


def _with(control: Control, values: list[str], steepness: list[str], name: str) -> Values:
    file, changes = control.file, {}
    for own, value in zip([*control.parameters, *control.variation], values, strict=False):
        words = file.words(own.line)
        changes[own.line] = [" ".join([*words[:2], value, *words[3:]])]
    edited = replace(control, file=ModelFile.of(file.name, file.edited(changes)))
    return Values(edited, f"fitted, from {name}", next(iter(steepness), None))


def _output(path: Path, name: str) -> str | None:
    """The text of one of a run's output files, unless it is of another control file."""
    if (found := beside(path, name)) is None:
        return None
    text = plain_text(found)
    heading = re.search(r"(?:data_and_control_files|Control_File):(.*)", text[:10_000])
    named = heading[1].lower().split()[-1:] if heading else []
    # A control file may have been renamed since its run.
    renamed = not (named and beside(path, named[0])) and starter_of(path) is not None
    return text if named == [path.name.lower()] or renamed or path.name == FITTED else None
