"""A changed Stock Synthesis control file, and the M that the model will work out from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from natmort.assessment.age_classes import beyond_the_data, m_by_class, wanted_in
from natmort.assessment.nearest import Wanted
from natmort.assessment.ss3_level import Level, Shape
from natmort.assessment.ss3_model import Model
from natmort.data.formats.model_contents import NotUnderstood
from natmort.data.formats.ss3_control import Control, Parameter
from natmort.data.formats.ss3_mortality import model_m
from natmort.inputs.mortality import Scenario
from natmort.inputs.schedules import Schedule


@dataclass(frozen=True)
class Copy:
    control: Control
    model: Model
    scenario: Scenario
    # Whether it is the nearest curve of the model's own form.
    is_nearest: bool = False
    # Of an export as one parameter that sets the level of M.
    shape: Shape | None = None
    levels: tuple[Level, ...] = ()

    @cached_property
    def asked(self) -> np.ndarray:
        """[sex, age]"""
        return self._source_m(0.0)

    @cached_property
    def wanted(self) -> list[Wanted]:
        return [wanted_in(own, self.model.classes) for own in self._schedules]

    def used(self, *, steady: bool = False) -> np.ndarray:
        """Per year, as [sex, pattern, settlement, year, age]. Raises `NotUnderstood`."""
        return np.asarray(model_m(replace(self.control, steady=steady)) / self.model.scale)

    @property
    def varying(self) -> list[Parameter]:
        morphs = self.control.biology.morphs if self.shape or self.is_nearest else []
        return [own for morph in morphs for own in morph.m if own.varies]

    def table(self) -> pd.DataFrame | None:
        """A row for each morph and age, in each run of years with one M."""
        try:
            used = self.used()
        except NotUnderstood:
            return None
        years = self.control.dimensions.years if self.control.dimensions else [np.nan]
        limits = [
            m_by_class(own, self.model.classes)[["lower", "upper"]] for own in self._schedules
        ]
        frames = []
        for sex, pattern, settlement in np.ndindex(used.shape[:3]):
            m = used[sex, pattern, settlement]
            starts = np.flatnonzero(np.r_[True, np.diff(m, axis=0).any(axis=1)])
            for start, end in zip(starts, [*starts[1:], len(m)], strict=True):
                morph = {"sex": self.model.sexes[sex], "pattern": pattern + 1}
                when = {"settlement": settlement + 1, "from_year": years[start]}
                ages = {"to_year": years[end - 1], "model_age": self.model.classes.numbers}
                values = {**limits[sex], "asked": self.asked[sex], "used": m[start]}
                frames.append(pd.DataFrame(morph | when | ages | values))
        counts = zip(("sex", "pattern", "settlement"), used.shape[:3], strict=True)
        table = pd.concat(frames, ignore_index=True)
        table = table.drop(columns=[name for name, count in counts if count == 1])
        return table.dropna(axis="columns", how="all")

    def along_the_curve(self, shape: Shape) -> tuple[np.ndarray, np.ndarray]:
        """What the model's own curve should give, and the ages at which that is known."""
        classes, count = self.model.classes, len(self.model.classes.ages)
        if self.scenario.is_constant:
            # One M says nothing of shape, and a Lorenzen type takes its level by definition.
            return self.asked, (np.arange(count) == count - 1) & (shape.ages is None)
        settled = classes.ages - classes.ages[0] >= self.model.settles_at
        compared = ~beyond_the_data(self._schedules[0], classes) & settled
        if shape.ages is None:
            return self.asked, compared
        # The model's Lorenzen M at an age is a mean over one step from mid-season.
        later = classes.step / self.model.scale / 2
        reference = classes.points_of(np.arange(shape.ages[0], shape.ages[1] + 1) + later).ravel()
        scales = [
            level.prior.median / self.model.scale / schedule.at(reference).mean()
            for schedule, level in zip(self._schedules, self.levels, strict=True)
        ]
        return self._source_m(later) * np.array(scales)[:, None], compared

    @property
    def _schedules(self) -> list[Schedule]:
        return [self.scenario.by_sex[self.scenario.sex_for(sex)] for sex in self.model.sexes]

    def _source_m(self, later: float) -> np.ndarray:
        """[sex, age], over classes that start some share of a step after the model's."""
        classes = self.model.classes
        points = classes.points_of(np.arange(len(classes.ages)) + later)
        return np.array(
            [own.at(points.ravel()).reshape(points.shape).mean(1) for own in self._schedules]
        )
