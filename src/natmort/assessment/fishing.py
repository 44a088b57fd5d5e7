"""The F of each fishery at each age: as the user gives it, or from an assessment or a fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from natmort.assessment.settings import ImpactSettings
from natmort.biology.growth import GrowthCurve
from natmort.biology.life_history import LifeHistory
from natmort.data.formats.model_contents import RECENT_YEARS, RecentFishing
from natmort.data.levels import level_key
from natmort.errors import InputError, suggest
from natmort.inference.result import CHOSEN, GIVEN, Assumption
from natmort.inference.storage import is_result
from natmort.inputs.assessment import NAME, Assessment
from natmort.inputs.mortality import Mortality, Where
from natmort.inputs.mortality_sources import COMMANDS
from natmort.inputs.origin import open_result
from natmort.inputs.selectivity import ONLY_FISHERY, read_selectivity

_AT_MSY = Assumption("current F", "that at MSY", CHOSEN)


@dataclass(frozen=True)
class Fishing:
    fisheries: tuple[str, ...]
    # From a growth curve and ages in years, to F per year as [fishery, age].
    at: Callable[[GrowthCurve, np.ndarray], np.ndarray]
    # From a growth curve, to the ages at which F jumps or bends.
    breaks: Callable[[GrowthCurve], np.ndarray]
    # Whether this is the current F, and not only its pattern.
    is_current: bool
    # Of the selectivity, and of the current F.
    assumptions: tuple[Assumption, Assumption]
    notes: tuple[str, ...] = ()
    # The assessment's own, for this F.
    f_multiplier: float | None = None

    def place_of(self, name: str, flag: str) -> int:
        keys = [level_key(fishery) for fishery in self.fisheries]
        if level_key(name) not in keys:
            raise InputError(f"{flag}: '{name}' is not a fishery; {suggest(name, self.fisheries)}")
        return keys.index(level_key(name))


def read_fishing(
    settings: ImpactSettings, life: LifeHistory, assessment: Assessment | None, where: Where
) -> Fishing:
    growth, given = life.complete("impact")[0], settings.selectivity
    if isinstance(given, str) and given.lower() == NAME:
        if assessment is None:
            raise InputError("--selectivity assessment needs --assessment; give its folder")
    elif given is not None:
        return _with_rates(_as_given(settings, growth), settings.f)
    by_fishery = any("=" in entry for entry in settings.f)
    found = assessment and _of_assessment(assessment, life, by_fishery)
    if not found and given is None:
        found = _of_fit(settings, growth, where)
    if not found:
        part = "fishing" if assessment and assessment.has("selectivity") else "selectivity"
        why = f"{assessment.lacks(part)}, and no" if assessment else "no --assessment or"
        raise InputError(
            f"--selectivity is required, since {why} fit gives F by size; give a table of age or "
            "length, fishery and selectivity, or a curve such as knife-edge:length=50"
        )
    if not settings.f:
        return found
    # Each fishery's own peak, or else that of them all, becomes 1.
    f = found.at(growth, np.r_[found.breaks(growth) + 1e-6, np.linspace(0, 50, 1000)])
    peaks = np.maximum(f.max(axis=1, keepdims=True), 1e-300) if by_fishery else f.sum(axis=0).max()
    at = found.at
    return _with_rates(replace(found, at=lambda curve, ages: at(curve, ages) / peaks), settings.f)


def _as_given(settings: ImpactSettings, growth: GrowthCurve) -> Fishing:
    given = settings.selectivity
    own = read_selectivity(given, settings.reading(), "age", growth)
    return Fishing(
        own.fisheries,
        lambda curve, ages: np.array([own.at(curve, ages=ages, fishery=x) for x in own.fisheries]),
        lambda curve: np.array(own.breaks) if own.by == "age" else curve.age_at(own.breaks),
        False,
        (Assumption("selectivity", given if isinstance(given, str) else "a table", GIVEN), _AT_MSY),
        own.origin.notes,
    )


def _with_rates(shape: Fishing, entries: Sequence[str]) -> Fishing:
    """The entries of `--f` are F per year at a selectivity of 1."""
    if not entries:
        return shape
    rates = np.full(len(shape.fisheries), np.nan)
    for entry in entries:
        name, _, text = entry.rpartition("=")
        try:
            rate = float(text)
        except ValueError:
            rate = np.nan
        if not 0 <= rate <= 20 or (not name and len(entries) > 1):
            raise InputError(
                f"--f: cannot use '{entry}'; give one F per year from 0 to 20, or FISHERY=F for "
                "each fishery"
            )
        place = shape.place_of(name.strip(), "--f") if name else slice(None)
        if not np.isnan(rates[place]).all():
            raise InputError(f"--f: '{name}' has two values of F; give one")
        rates[place] = rate
    if np.isnan(rates).any():
        missing = shape.fisheries[int(np.isnan(rates).argmax())]
        raise InputError(f"--f: '{missing}' has no F; give {missing}=0 if it does not fish")
    return replace(
        shape,
        at=lambda curve, ages: rates[:, None] * shape.at(curve, ages),
        is_current=True,
        f_multiplier=None,
        assumptions=(shape.assumptions[0], Assumption("current F", ", ".join(entries), GIVEN)),
    )


def _of_assessment(assessment: Assessment, life: LifeHistory, by_fishery: bool) -> Fishing | None:
    """With `by_fishery`, the user gives each fishery's F, and only its selectivity is needed."""
    model, recent = assessment.contents, assessment.take("fishing") or RecentFishing()
    fitted, total = assessment.take("selectivity"), recent.total_f
    # Of each fishery's curves, the last stays.
    shapes = dict(zip(fitted.fisheries, fitted.values, strict=True)) if fitted else {}
    catching = {name: shapes[name] for name in recent.catches if name in shapes}
    notes: tuple[str, ...] = ()
    if by_fishery and shapes:
        f, part = catching or shapes, "selectivity"
    elif total is not None and recent.shares:
        f, part = {name: share * total for name, share in recent.shares.items()}, "fishing"
    elif catching:
        f, part = _by_catch(assessment, life, catching, recent), "selectivity"
        notes = (f"F is split among fisheries by their catches of the last {RECENT_YEARS} years.",)
    elif total is not None:
        f, part = {ONLY_FISHERY: total}, "fishing"
    else:
        return None
    current = _AT_MSY
    if total is not None:
        value = f"{total.max():.3g} at the most fished age, over {recent.when}"
        current = assessment.assumption("fishing", "current F", value)
    elif not by_fishery:
        notes += ("The assessment's current F is only in its report, which is not in its folder.",)
    if model.areas and len(model.areas.regions) > 1:
        notes += ("The assessment has regions, and impact fishes them as one stock.",)
    starts, values = model.ages - model.step / 2, np.pad(list(f.values()), ((0, 0), (1, 0)))
    return Fishing(
        tuple(f),
        lambda _, ages: values[:, np.searchsorted(starts, ages, side="right")],
        lambda _: starts,
        total is not None,
        (assessment.assumption(part, "selectivity", "the assessment's, by age"), current),
        notes,
        recent.f_multiplier,
    )


def _by_catch(
    assessment: Assessment, life: LifeHistory, shapes: dict[str, np.ndarray], recent: RecentFishing
) -> dict[str, np.ndarray]:
    """The F of each fishery, such that at equilibrium their catches are in the right proportion."""
    model, (growth, _, weight) = assessment.contents, life.complete("impact")
    m, selectivity = next(iter(model.m.values())), np.array(list(shapes.values()))
    tonnes = weight.at(growth.length_at(model.ages)) / 1000
    units = np.array([np.ones(len(m)) if x in recent.counted_in_fish else tonnes for x in shapes])
    catches, total = np.array([recent.catches[name] for name in shapes]), recent.total_f
    f = np.zeros_like(selectivity)
    for _ in range(20):
        lost = (m + (f.sum(axis=0) if total is None else total)) * model.step
        alive = np.exp(lost - np.cumsum(lost))
        exposed = -np.diff(alive, append=0.0) / lost
        f = selectivity * (catches / np.maximum((selectivity * units) @ exposed, 1e-300))[:, None]
        # Where F is unknown, its level hardly moves the proportions, and is put at M.
        f *= m.min() / f.sum(axis=0).max()
    f = f if total is None else f * total / np.maximum(f.sum(axis=0), 1e-300)
    return dict(zip(shapes, f, strict=True))


def _of_fit(settings: ImpactSettings, growth: GrowthCurve, where: Where) -> Fishing | None:
    """The total F of the first fit among the results, from the youngest fish that it saw."""
    for source in filter(is_result, settings.results):
        result, origin = open_result(source, "RESULT", COMMANDS)
        if not (given := result._gives.get("f")):
            continue
        f = replace(Mortality.from_json(given), origin=origin)
        first, *others = f.scenarios(where, lambda: growth)
        if others:
            raise InputError(
                f"{f.name} has an F for each of several groups or times, and no one F by size; "
                "give --selectivity and --f"
            )

        def at(curve: GrowthCurve, ages: np.ndarray, f: Mortality = f) -> np.ndarray:
            schedules = f.scenarios(where, lambda: curve)[0].by_sex.values()
            rates = [own.at(ages) * (ages >= (own.covered or (0,))[0]) for own in schedules]
            return np.asarray(np.mean(rates, axis=0)[None])

        schedule, whose = next(iter(first.by_sex.values())), f"from the result {f.name}"
        breaks = np.r_[schedule.breaks, (schedule.covered or (0,))[0]]
        return Fishing(
            (ONLY_FISHERY,),
            at,
            lambda _, breaks=breaks: breaks,  # type: ignore[misc]
            True,
            (
                Assumption("selectivity", "that of its F by size", whose),
                Assumption("current F", "that on the tagged fish, at the average time", whose),
            ),
            (
                f"F is that of {f.name}, without its error, and no fish smaller than those tagged "
                "is caught. Tagged fish may meet more fishing than the whole stock.",
            ),
        )
    return None
