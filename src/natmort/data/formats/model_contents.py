"""What an assessment's files contain, in one form for Stock Synthesis and MULTIFAN-CL."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from natmort.biology.growth import GrowthCurve
from natmort.biology.maturity import MaturityCurve
from natmort.biology.weight import WeightCurve
from natmort.data.formats.model_file import CutShort
from natmort.errors import InputError

PROGRAM_NAMES = {"ss3": "Stock Synthesis", "mfcl": "MULTIFAN-CL"}
# A rate of which nothing is known: the middle and the sd of a share that may be anything.
ANY_RATE, ANY_RATE_SD = 0.5, 12**-0.5
# The current F is the mean over this many last years, unless the model names others.
RECENT_YEARS = 3


class NotUnderstood(Exception):
    """A part of a model that natmort cannot work out. The message names it."""


@dataclass(frozen=True, eq=False)
class ReportingPriors:
    """What the assessment knew of reporting before it fitted the tags."""

    # [release group, fishery]: a place in the arrays below. One row serves every release group.
    group: np.ndarray
    rate: np.ndarray
    # The sd of log rate.
    log_sd: np.ndarray
    unknown: np.ndarray
    # For each fishery, a number that it shares with those whose returns the model adds to its own.
    pools: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Areas:
    """Regions and fisheries are named by their numbers from 1, as in the model's tags."""

    regions: tuple[str, ...]
    region_of_fishery: Mapping[str, str]
    # Relative to each other, and [region, region]. None where the model does not say.
    sizes: np.ndarray | None = None
    touching: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class FittedSelectivity:
    """Of the fisheries that catch fish, in the model's age classes."""

    # [curve, age], each with a peak of 1. A fishery's curves are in the order of their years.
    values: np.ndarray
    # For each curve: its fishery's number, and its first and last model year.
    fisheries: tuple[str, ...]
    years: tuple[tuple[float, float], ...] | None = None


@dataclass(frozen=True, eq=False)
class RecentFishing:
    """What the model knows of its last years."""

    # F per year in each age class, over all fisheries and the whole stock.
    total_f: np.ndarray | None = None
    # By fishery: its share of that F in each age class, or else its catch in tonnes or in fish.
    shares: Mapping[str, np.ndarray] = field(default_factory=dict)
    catches: Mapping[str, float] = field(default_factory=dict)
    counted_in_fish: frozenset[str] = frozenset()
    # The years over which F is a mean, in words.
    when: str = f"the last {RECENT_YEARS} years"
    # The model's own ratio of F at MSY to that F.
    f_multiplier: float | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    """What natmort works out from the model's files, beside what the model itself reported."""

    # "m", per year, or "growth", as lengths.
    part: str
    report: str
    # The model's numbers for these ages.
    ages: np.ndarray
    ours: np.ndarray
    reported: np.ndarray
    # Half of the last digit that the report prints.
    rounding: float = 0.0

    @property
    def gaps(self) -> np.ndarray:
        beyond = np.maximum(np.abs(self.ours - self.reported) - self.rounding, 0)
        return np.nan_to_num(beyond / np.maximum(self.reported, 1e-9), nan=np.inf)


@dataclass(frozen=True, eq=False)
class ModelContents:
    program: Literal["ss3", "mfcl"]
    # The control or .ini file, where M is set.
    input_file: Path | None
    # Years between the model's ages.
    step: float
    # By sex, or for both. Ages are the model's own, in years.
    growth: Mapping[str, GrowthCurve] = field(default_factory=dict)
    # The same, where young fish lie off the formula of `growth`.
    lengths: Mapping[str, GrowthCurve] = field(default_factory=dict)
    # It may fall among old fish, where it stands for their share of the eggs.
    maturity: MaturityCurve | None = None
    weight: WeightCurve | None = None
    # The middle of each age class in years, and M per year in it by sex.
    ages: np.ndarray = field(default_factory=lambda: np.empty(0))
    m: Mapping[str, np.ndarray] = field(default_factory=dict)
    tag_file: Path | None = None
    reporting: ReportingPriors | None = None
    # In years, for each release group; one value serves them all.
    mixing: np.ndarray | None = None
    # The share of tags lost at release, and their loss per year.
    shedding: float | None = None
    shedding_rate: float | None = None
    steepness: float | None = None
    areas: Areas | None = None
    selectivity: FittedSelectivity | None = None
    fishing: RecentFishing | None = None
    # By part, such as "growth": where it came from, or else why it is missing.
    sources: Mapping[str, str] = field(default_factory=dict)
    missing: Mapping[str, str] = field(default_factory=dict)
    # By part: why it may not be what the model uses.
    doubts: Mapping[str, str] = field(default_factory=dict)
    comparisons: tuple[Comparison, ...] = ()


@dataclass
class Parts:
    """Contents as they are gathered. A part that cannot be read stops only what needs it."""

    sources: dict[str, str]
    values: dict[str, Any] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    comparisons: list[Comparison] = field(default_factory=list)

    def add(self, name: str, source: str, read: Callable[[], Any]) -> None:
        """A later source takes the place of an earlier one, if it can be read."""
        try:
            self.values[name], self.sources[name] = read(), source
        except CutShort:
            raise
        except NotUnderstood as part:
            self.missing.setdefault(name, f"natmort cannot work out {part}")
        except InputError as error:
            self.missing.setdefault(name, str(error).partition(";")[0])

    def cut_short(self, file: str, *names: str) -> None:
        """Give that as the cause, for each of these parts that could not be read."""
        self.missing |= {name: f"{file} is cut short" for name in names if name not in self.values}

    def doubt(self, name: str, why: str) -> None:
        self.doubts[name] = f"{self.doubts.get(name, '')} {why}".strip()

    def contents(
        self, program: Literal["ss3", "mfcl"], file: Path | None, step: float, ages: np.ndarray
    ) -> ModelContents:
        about: dict[str, Any] = {
            "sources": self.sources,
            "missing": self.missing,
            "doubts": self.doubts,
            "comparisons": tuple(self.comparisons),
        }
        return ModelContents(program, file, step, ages=ages, **self.values | about)
