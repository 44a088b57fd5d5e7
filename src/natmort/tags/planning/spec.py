"""The door of a tag fit: a command's settings become a model and its typed inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from natmort.data.records import TagRecords
from natmort.inference.result import GIVEN, Check
from natmort.inputs.assessment import NAME
from natmort.tags.planning.formulas import TWO_STAGE, Formulas, read_formulas
from natmort.tags.planning.from_assessment import with_assessment
from natmort.tags.planning.inputs import Inputs, read_inputs
from natmort.tags.planning.make_plan import make_plan
from natmort.tags.planning.mixing_table import BY_TABLE, is_table, read_mixing_table
from natmort.tags.planning.plan import Plan
from natmort.tags.planning.presets import with_preset
from natmort.tags.settings import FitSettings, InputSettings, ModelSettings

NO_LENGTHS = "the model uses no lengths"


@dataclass(frozen=True, eq=False)
class Spec:
    """The model asked for, with its preset applied, its formulas parsed and its inputs read.

    It can be planned for any fish, with no more files to read.
    """

    settings: ModelSettings
    # One that was not given has no terms here, since its default depends on the fish.
    formulas: Formulas
    inputs: Inputs
    notes: tuple[str, ...]
    given_by: Mapping[str, str]
    # What reading the inputs found.
    checks: tuple[Check, ...]
    # An assessment that applies a loss at tagging itself has not corrected its releases for it.
    raw_releases: bool = False

    def plan_for(self, records: TagRecords, also_by: tuple[str, ...] = ()) -> Plan:
        if self.raw_releases:
            records = replace(records, corrected=False)
        plan = make_plan(self.settings, self.formulas, records, self.inputs, also_by)
        self.settings.usage.use(*plan.settings_used())
        notes, checks = (*self.notes, *plan.notes), (*self.checks, *plan.checks)
        again = partial(self._plan_with, records, also_by)
        return replace(plan, notes=notes, checks=checks, given_by=self.given_by, again=again)

    def _plan_with(self, records: TagRecords, also_by: tuple[str, ...], formulas: Formulas) -> Plan:
        return replace(self, formulas=formulas).plan_for(records, also_by)


def read_spec(settings: FitSettings, records: TagRecords) -> Spec:
    """`records` shows what the fish are like: their levels, and how finely they are dated."""
    given = [x for x in sorted(settings.model_fields_set) if getattr(settings, x) is not None]
    settings, notes = with_preset(settings, records)
    given_by = dict.fromkeys(sorted(settings.model_fields_set), "from the preset")
    formulas = read_formulas(settings, records)
    staged = formulas.uses(TWO_STAGE)
    settings, assessment, assessed = with_assessment(settings, formulas, records)
    given_by |= dict.fromkeys(given, GIVEN) | assessed
    reading = settings.reading().beside()
    inputs = read_inputs(settings.only(InputSettings), records, reading, staged=staged)
    if is_table(settings.mixing):
        inputs = replace(inputs, mixing=read_mixing_table(settings.mixing, reading))
        settings = settings.changed(mixing=NAME if "mixing" in assessed else BY_TABLE)
    if assessment and assessment.has("m"):
        inputs = replace(inputs, assessed_m=assessment.m_table())
    checks = tuple(doubt for own in inputs.growths.values() for doubt in own.origin.doubts)
    checks += assessment.checks if assessment else ()
    model, raw = settings.only(ModelSettings), bool(assessment and assessment.releases_are_raw)
    return Spec(model, formulas, inputs, tuple(notes), given_by, checks, raw)
