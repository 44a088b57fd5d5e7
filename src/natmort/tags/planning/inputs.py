"""All that a tag fit takes as given, read once, and moved by its errors."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from natmort.biology.growth import GrowthCurve
from natmort.biology.maturity import MaturityCurve
from natmort.biology.ogives import Ogive
from natmort.biology.sexes import BOTH, FEMALE, MALE
from natmort.biology.two_stage import TwoStage, two_stage
from natmort.data.formats.side_tables import Effort, FisheryGroups, read_effort, read_fishery_groups
from natmort.data.reading import Reading
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.lognormal import Lognormal
from natmort.inference.storage import is_result
from natmort.inference.uncertain import Uncertain
from natmort.inputs.by_level import ByLevel
from natmort.inputs.corrections import Corrections, read_corrections
from natmort.inputs.curves import read_maturity, read_weight
from natmort.inputs.growth import PARAMETERS, Growth, read_growth
from natmort.inputs.mortality import Mortality
from natmort.inputs.mortality_sources import read_mortality
from natmort.inputs.movement import Movement, read_movement
from natmort.inputs.reporting import read_reporting
from natmort.inputs.selectivity import Selectivity, read_selectivity
from natmort.inputs.tag_loss import TagLoss, read_tag_loss
from natmort.tags.planning.mixing_table import MixingTable
from natmort.tags.planning.sexes import GrowthBySex, read_growth_by_sex
from natmort.tags.settings import InputSettings

_GROWTH_OF = {BOTH: "growth", FEMALE: "female growth", MALE: "male growth"}
_SEX_OF = {source: sex for sex, source in _GROWTH_OF.items()}


@dataclass(frozen=True, eq=False)
class Inputs:
    reporting: ByLevel
    losses: TagLoss
    # That of all fish; or that of females, where only the sexes have curves.
    growth: Growth | None = None
    sexes: GrowthBySex | None = None
    groups: FisheryGroups | None = None
    effort: Effort | None = None
    conditions: Corrections | None = None
    # The factors on the releases, once those are matched to `conditions`.
    corrections: Uncertain = field(default_factory=lambda: Uncertain.of(1.0))
    prior: Lognormal | None = None
    # Where the prior is that of chosen ages, its curve gives it at any other.
    prior_curve: Ogive | None = None
    # Which fish the prior is for: the mature ones, up to this age.
    maturity: MaturityCurve | None = None
    oldest: float | None = None
    # The share of fish that die after they are let go, and its error. No return depends on it.
    hooking: tuple[float, float] = (0.0, 0.0)
    two_stage: TwoStage | None = None
    mixing: MixingTable | None = None
    selectivity: Selectivity | None = None
    movement: Movement | None = None
    # How many sds each of its errors is from the study's estimate.
    movement_errors: Uncertain = field(default_factory=lambda: Uncertain.of(0.0))
    # The assessment's present M, to show beside ours.
    assessed_m: pd.DataFrame | None = None

    @property
    def curve(self) -> GrowthCurve:
        assert self.growth is not None
        return self.growth.curve

    @property
    def linf_sd(self) -> float:
        assert self.growth is not None
        return self.growth.linf_sd

    @property
    def growths(self) -> dict[str, Growth]:
        """Every curve that fish follow, by whose it is."""
        own = self.sexes.own if self.sexes else {}
        is_common = self.sexes is None or self.sexes.has_common
        return own | ({BOTH: self.growth} if self.growth and is_common else {})

    def longest(self, sds: float) -> float:
        """So many sds of individual L∞ above the largest L∞."""
        return max(own.curve.linf + sds * own.linf_sd for own in self.growths.values())

    @property
    def sources(self) -> dict[str, int]:
        """Each experiment whose uncertainty is known, with its number of errors."""
        losses = self.losses
        parts = {
            **{_GROWTH_OF[sex]: [own.values] for sex, own in self.growths.items()},
            "shedding": [losses.shedding.values, losses.shedding_rate.values],
            "tag mortality": [losses.tag_mortality.values],
            "reporting": [self.reporting.values],
            "corrections": [self.corrections],
            "movement": [self.movement_errors],
        }
        return {
            name: own[0].n_errors for name, own in parts.items() if not all(x.is_exact for x in own)
        }

    def moved(self, source: str, errors: np.ndarray) -> Self:
        if source == "growth":
            assert self.growth is not None
            return replace(
                self, growth=replace(self.growth, values=self.growth.values.moved(errors))
            )
        if self.sexes and source in _SEX_OF:
            return replace(self, sexes=self.sexes.moved(_SEX_OF[source], errors))
        if source == "movement":
            return replace(self, movement_errors=self.movement_errors.moved(errors))
        if source in ("reporting", "corrections"):
            return replace(self, **{source: getattr(self, source).moved(errors)})
        names = ("shedding", "shedding_rate") if source == "shedding" else ("tag_mortality",)
        return self._with_losses({name: self.losses.parts[name].moved(errors) for name in names})

    def with_movement(self, movement: Movement | None) -> Self:
        count = len(movement.loadings) if movement else 0
        errors = Uncertain.of(np.zeros(count), np.eye(count), lowest=-np.inf) if count else None
        return replace(self, movement=movement, movement_errors=errors or Uncertain.of(0.0))

    def drawn(self, rng: np.random.Generator) -> Self:
        inputs = self
        for source, count in self.sources.items():
            inputs = inputs.moved(source, rng.standard_normal(count))
        return inputs

    def by_level(self, name: str) -> ByLevel:
        return self.reporting if name == "reporting" else self.losses.parts[name]

    def holding(self, name: str, value: float) -> Self:
        """With one input exact at this value. Every other keeps its uncertainty."""
        if name in PARAMETERS and self.sexes:
            raise InputError(
                f"--profile {name} needs one growth curve for both sexes; give --growth"
            )
        if name in PARAMETERS:
            assert self.growth is not None
            return replace(self, growth=self.growth.holding(name, value))
        given = self.by_level(name)
        held = replace(given, values=given.values.holding(0, value))
        return (
            replace(self, reporting=held)
            if name == "reporting"
            else self._with_losses({name: held})
        )

    def _with_losses(self, parts: dict[str, ByLevel]) -> Self:
        return replace(self, losses=replace(self.losses, **parts))  # type: ignore[arg-type]


def read_inputs(
    settings: InputSettings, records: TagRecords, reading: Reading, *, staged: bool
) -> Inputs:
    """`records` gives the names of levels, and `staged` says that M is two-stage."""
    growth = groups = prior = None
    sexes = read_growth_by_sex(settings, reading)
    if settings.growth is not None:
        growth = read_growth(
            settings.growth,
            reading,
            length_at_age=settings.length_at_age,
            linf_sd=settings.linf_sd,
            errors=settings.growth_se,
        )
    elif sexes and not settings.growth_se:
        growth = sexes.own[FEMALE]
    elif settings.growth_se or settings.length_at_age:
        flag = "--growth-se" if settings.growth_se else "--length-at-age"
        raise InputError(f"{flag} needs --growth; give both or neither")
    if settings.hooking_mortality_se is not None and settings.hooking_mortality is None:
        raise InputError("--hooking-mortality-se needs --hooking-mortality; give both or neither")
    losses = read_tag_loss(settings, records)
    if settings.fisheries is not None:
        groups = read_fishery_groups(settings.fisheries, reading)
    if settings.prior is not None:
        if not is_result(settings.prior):
            raise InputError("--prior: give a result of 'natmort prior', or its folder")
        prior = read_mortality(settings.prior, "--prior", commands=("prior",))
    selectivity = maturity = None
    if settings.selectivity is not None:
        prefer: Literal["length", "age"] = "length" if "length" in records.releases else "age"
        selectivity = read_selectivity(
            settings.selectivity, reading, prefer, growth.curve if growth else None
        )
    if prior and growth and not staged:
        given = prior.life.get("maturity") if settings.maturity is None else settings.maturity
        maturity = None if given is None else read_maturity(given, growth.curve, reading)
    if maturity and growth and maturity.at(1.1 * growth.curve.linf) < 0.5:
        raise InputError(
            f"--maturity: under half of the fish would ever mature, as L∞ is "
            f"{growth.curve.linf:.4g} cm; give both curves in cm"
        )
    movement = None if settings.movement is None else read_movement(settings.movement)
    if movement and movement.has_effort and settings.effort is not None:
        raise InputError(
            "--effort: the study of --movement has effort in it already, so it would count twice; "
            "drop --effort"
        )
    return Inputs(
        selectivity=selectivity,
        maturity=maturity,
        oldest=prior.oldest if prior else None,
        reporting=read_reporting(
            settings.reporting, settings.reporting_se, records, groups, reading
        ),
        losses=losses,
        hooking=(settings.hooking_mortality or 0.0, settings.hooking_mortality_se or 0.0),
        growth=growth,
        sexes=sexes,
        groups=groups,
        effort=None if settings.effort is None else read_effort(settings.effort, reading),
        conditions=None if settings.corrections is None else read_corrections(settings.corrections),
        prior=prior.adult_prior("--prior") if prior else None,
        prior_curve=prior.scaled_curve() if prior else None,
        two_stage=_two_stage(settings, growth, prior, reading) if staged else None,
    ).with_movement(movement)


def _two_stage(
    settings: InputSettings, growth: Growth | None, prior: Mortality | None, reading: Reading
) -> TwoStage | None:
    """What no flag gives comes from the prior."""
    settings.usage.use("maturity", "weight", "first_mature")
    given = {name: getattr(settings, name) for name in ("maturity", "weight")}
    curves = {**(prior.life if prior else {}), **{n: x for n, x in given.items() if x is not None}}
    if "maturity" not in curves:
        raise InputError(
            "the term two-stage needs --maturity; give one, as in --maturity "
            "logistic:l50=105,slope=0.2"
        )
    if growth is None:
        return None
    maturity = read_maturity(curves["maturity"], growth.curve, reading)
    # Weight sets only the prior on juvenile M.
    weight = read_weight(curves["weight"], growth.curve, reading) if "weight" in curves else None
    inherited = prior.first_mature if prior and settings.maturity is None else None
    return two_stage(maturity, weight, settings.first_mature or inherited, linf=growth.curve.linf)
