"""`natmort run`, with the commands that a study's steps may have."""

from natmort.api.commands import COMMANDS
from natmort.inference.result import Result
from natmort.studies.runner import run_study
from natmort.studies.settings import RunSettings
from natmort.studies.summary import RULES

RULEBOOKS = (RULES,)
STEP_COMMANDS = {name: command for name, command in COMMANDS.items() if name != "run"}


def run_study_file(settings: RunSettings) -> Result:
    return run_study(settings, STEP_COMMANDS)
