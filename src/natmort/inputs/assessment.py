"""An assessment's folder as a source of every input."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from natmort.biology.growth import GrowthCurve
from natmort.biology.maturity import TabledMaturity
from natmort.biology.sexes import BOTH
from natmort.data.formats.model_contents import PROGRAM_NAMES, Areas, ModelContents
from natmort.data.formats.model_folders import read_contents
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.result import Assumption, Check
from natmort.inference.rules import Finding, Rulebook, caution, judge, passed
from natmort.inference.uncertain import Uncertain
from natmort.inputs.assessment_tags import (
    REPORTING_RULES,
    AssessedReporting,
    doubt_about_fisheries,
    mixing_for,
    reporting_for,
)
from natmort.inputs.mortality import Mortality
from natmort.inputs.origin import Origin, blaming
from natmort.inputs.selectivity import Selectivity
from natmort.settings import Settings, Usage

NAME = "assessment"
RULES = Rulebook["Assessment"]()
# natmort repeats both programs to a few parts in 10,000, so a wider gap is a misreading.
SAME = 0.01
_WORDS = {"m": "M", "tag_file": "tags", "step": "time step", "shedding_rate": "tag loss"}
_AGREE = "Keep only the files of one run in the model's folder, or "
# What replaces a part that natmort doubts.
_REMEDIES = {
    "step": "Give --model-year-months 3 for quarters or 12 for years, or put a MULTIFAN-CL "
    "model's .frq file beside it.",
    "m": _AGREE + "run the model and keep its output there.",
    "growth": "Give --growth LINF,K,T0.",
    "maturity": "Give --maturity CURVE.",
    "weight": "Give --weight A,B.",
    "reporting": "Give --reporting RATE.",
    "mixing": "Give --mixing TIME.",
    "shedding": "Give --shedding SHARE.",
    "shedding_rate": "Give --shedding-rate RATE.",
}
_BY_STEP = ("growth", "m", "mixing", "shedding_rate", "selectivity", "fishing")


@dataclass(frozen=True, eq=False)
class Assessment:
    """Its parts are the fields of `ModelContents`, and "step". Its `checks` concern those that have
    been taken, so ask for them last."""

    contents: ModelContents
    usage: Usage = field(default_factory=Usage)
    # The parts that were taken, each with any doubt about it.
    taken: dict[str, str | None] = field(default_factory=dict)
    _matched: list[AssessedReporting] = field(default_factory=list)

    @classmethod
    def of(cls, settings: Settings) -> "Assessment | None":
        """That of a command's --assessment, if it was given."""
        if (source := getattr(settings, NAME)) is None:
            return None
        months = getattr(settings, "model_year_months", None)
        found = replace(read_assessment(source, year_months=months), usage=settings.usage)
        if found.contents.sources["step"] == "given":
            settings.usage.use("model_year_months")
        return found

    @property
    def program(self) -> str:
        return PROGRAM_NAMES[self.contents.program]

    @property
    def checks(self) -> tuple[Check, ...]:
        of_reporting = [judge(own, REPORTING_RULES).checks for own in self._matched[-1:]]
        return sum(of_reporting, judge(self, RULES).checks)

    @property
    def releases_are_raw(self) -> bool:
        """A model that applies a loss at tagging itself has not had its releases corrected."""
        return bool(self.contents.shedding)

    def has(self, part: str) -> bool:
        return part in self.contents.sources

    def source(self, part: str) -> str:
        """Such as "the assessment: starting values in yft.ini"."""
        return f"the assessment: {self.contents.sources[part].removeprefix('from ')}"

    def assumption(self, part: str, name: str, value: str) -> Assumption:
        return Assumption(name, value, f"from {self.source(part)}")

    def lacks(self, part: str) -> str:
        why = self.contents.missing.get(part)
        return f"the assessment gives no {_WORDS.get(part, part)}" + (f" ({why})" if why else "")

    def take(self, part: str) -> Any:
        """The part as `ModelContents` has it, or None."""
        self.taken.setdefault(part, self.contents.doubts.get(part))
        if not self.has(part):
            return None
        if part in _BY_STEP:
            self.taken.setdefault("step", self.contents.doubts.get("step"))
        self.usage.use(NAME)
        return getattr(self.contents, part)

    def curve_text(self, part: str, sex: str | None = None, *, exact: bool = False) -> str | None:
        """Growth, maturity or weight as its option would give it; by default that of females.

        Growth is by a formula if there is one, and maturity is the share that is mature. With
        `exact` they are as the model has them: young fish may lie off the formula, and maturity
        may fall among old fish to stand for their eggs.
        """
        curve = self.take(part)
        if part == "growth" and curve:
            curves = self._lengths if exact else curve
            curve = curves.get(sex or BOTH) or next(iter(curves.values()))
        if isinstance(curve, TabledMaturity) and not exact:
            curve = replace(curve, shares=tuple(np.maximum.accumulate(curve.shares).tolist()))
        return None if curve is None else str(curve.text)

    def tag_file(self) -> Path:
        return Path(self._needed("tag_file", "give the tag file too"))

    def areas(self) -> Areas:
        found: Areas = self._needed("areas", "put the model's .frq or data file in its folder")
        return found

    def selectivity(self) -> Selectivity:
        """By fishery, named by its number: at length for MULTIFAN-CL's tags, and else at age."""
        contents = self.contents
        found = self._needed(
            "selectivity", "keep the model's report in its folder, or give a curve"
        )
        values, fisheries, years = found.values, found.fisheries, found.years
        notes = [f"Selectivity is from {self.source('selectivity')}."]
        if years is None or contents.step != 1:
            # Only a model whose years are those of the calendar says when each curve holds.
            last = list({name: place for place, name in enumerate(fisheries)}.values())
            values, fisheries, years = values[last], [fisheries[place] for place in last], None
            notes.append("Where a fishery's selectivity changes in time, its last is taken.")
        about: dict[str, Any] = {"fisheries": fisheries, "years": years}
        origin = Origin("the assessment", (" ".join(notes),))
        if contents.program == "mfcl" and self.has("growth"):
            lengths, kept = np.unique(self.m_lengths(BOTH), return_index=True)
            return Selectivity.from_arrays("length", lengths, values[:, kept], origin, **about)
        starts = contents.ages - contents.step / 2
        return Selectivity.from_arrays("age", starts, values, origin, **about)

    def m(self) -> Mortality | None:
        """The present M per year, with a row from the start of each age class."""
        if self.take("m") is None:
            return None
        rows = self.m_table().rename(columns={"m": "estimate"}).drop(columns="length")
        rows["age"] -= self.contents.step / 2
        values = Uncertain.of(rows.pop("estimate"), np.zeros(len(rows)), logged=True)
        notes = (f"The present M is from {self.source('m')}.",)
        origin = Origin(NAME, notes, doubts=self.checks)
        return Mortality(rows.assign(flag=""), values, life=self._life, origin=origin)

    def m_table(self) -> pd.DataFrame:
        """For figures: `age` in years and `length` in the middle of each class, `m`, any `sex`."""
        frames, ages = [], self.contents.ages
        for sex, m in (self.take("m") or {}).items():
            frame = pd.DataFrame({"age": ages, "length": self.m_lengths(sex), "m": m})
            frames.append(frame if sex == BOTH else frame.assign(sex=sex))
        return pd.concat(
            frames or [pd.DataFrame(columns=["age", "length", "m"])], ignore_index=True
        )

    def m_lengths(self, sex: str) -> np.ndarray:
        """In the middle of each age class."""
        curve, ages = self._lengths.get(sex), self.contents.ages
        return curve.length_at(ages) if curve else np.full(len(ages), np.nan)

    def reporting(self, records: TagRecords) -> AssessedReporting | None:
        """The reporting priors of these tags."""
        if self.take("reporting") is None:
            return None
        with blaming("--assessment"):
            rates = reporting_for(self.contents, records, Origin("the assessment"))
        doubts = (
            self.contents.doubts.get("reporting"),
            doubt_about_fisheries(self.contents, records),
        )
        self.taken["reporting"] = " ".join(filter(None, [*doubts, rates.doubt_about_pools])) or None
        self._matched.append(rates)
        return rates

    def mixing(self, records: TagRecords) -> dict[str, float] | None:
        """The mixing period in years of each release event of these tags."""
        if self.take("mixing") is None:
            return None
        with blaming("--mixing assessment"):
            return mixing_for(self.contents, records)

    def _needed(self, part: str, remedy: str) -> Any:
        if (value := self.take(part)) is None:
            raise InputError(f"{self.lacks(part)}; {remedy}")
        return value

    @property
    def _lengths(self) -> Mapping[str, GrowthCurve]:
        return self.contents.lengths or self.contents.growth

    @cached_property
    def _life(self) -> Mapping[str, str]:
        known = self.contents
        curves = {"maturity": known.maturity, "weight": known.weight}
        every = {"growth": next(iter(self._lengths.values()), None), **curves}
        return {part: curve.text for part, curve in every.items() if curve}


def read_assessment(
    source: Any,
    flag: str = "--assessment",
    *,
    year_months: float | None = None,
    fitted: bool = True,
) -> Assessment:
    """From a Stock Synthesis or MULTIFAN-CL folder, or any file in one.

    Without `fitted`, a named input file gives its own values, and not those of the last run.
    """
    with blaming(flag):
        return Assessment(read_contents(source, fitted=fitted, year_months=year_months))


@RULES.rule(
    "assessment",
    "what was taken from an assessment may not be what the model uses: its files disagree, a flag "
    "is not understood, or its time step is a guess",
)
def doubted_part(assessment: Assessment) -> Iterator[Finding]:
    doubts = {doubt: part for part, doubt in assessment.taken.items() if doubt}
    for doubt, part in doubts.items():
        yield caution(doubt, _REMEDIES[part])


@RULES.rule(
    "model report",
    f"natmort's M or length at age for an assessment is over {SAME:.0%} from its own report's",
)
def against_the_report(assessment: Assessment) -> Finding | None:
    if not (comparisons := assessment.contents.comparisons):
        return None
    worst = max(comparisons, key=lambda own: own.gaps.max())
    words = {"m": "M", "growth": "length"}
    if worst.gaps.max() <= SAME:
        compared = " and ".join(dict.fromkeys(words[own.part] for own in comparisons))
        return passed(f"natmort's {compared} at age agree with {worst.report}.")
    place = int(worst.gaps.argmax())
    return caution(
        f"By the model's other files, natmort works out {words[worst.part]} as "
        f"{worst.ours[place]:.3g} at model age {worst.ages[place]}, but {worst.report} has "
        f"{worst.reported[place]:.3g}. The report is of another run, or natmort misreads it.",
        _AGREE + "run the model again. If they still differ, give natmort the numbers yourself.",
    )
