"""`natmort example`, which writes a study file and runs it."""

from pathlib import Path

from natmort.api.studies import run_study_file
from natmort.inference.result import Result
from natmort.report.folder import write_folder
from natmort.simulation.trials import example
from natmort.simulation.trials.settings import ExampleSettings
from natmort.studies.settings import RunSettings


def run_example(settings: ExampleSettings) -> Result:
    folder = settings.folder or (settings.out or Path()) / "natmort-example"
    programme = example.example_programme(settings.seed)
    write_folder(folder, example.example_files(programme))
    study = {"study": folder / example.STUDY, "copy_inputs": settings.copy_inputs}
    fit = run_study_file(RunSettings.parse(study))
    return example.beside_truth(fit, programme, str(folder))
