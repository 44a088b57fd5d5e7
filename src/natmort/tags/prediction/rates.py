"""M or F as a log-linear function of the parameters, in every context and stage."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from natmort.biology.classes import Classes
from natmort.biology.two_stage import TwoStage
from natmort.data.levels import level_key
from natmort.errors import InputError, suggest
from natmort.inference.blocks import Block
from natmort.inference.design import Design, Effect, Rows, build_design
from natmort.inference.formula import Term, names_in
from natmort.inference.grouping import distinct_rows, group_by
from natmort.inference.smoothness import BEND
from natmort.tags.planning.formulas import AGE_CURVE, AGE_SPLINE, CURVE, CURVES, SMOOTH, SPLINE
from natmort.tags.planning.plan import Plan
from natmort.tags.prediction.contexts import Contexts, relative_effort
from natmort.tags.prediction.selected import refuse_unfished, selected
from natmort.tags.prediction.spline import Spline, spline_over
from natmort.tags.prediction.walk import SELECTIVITY_PENALTY, Walk

LOWEST_RATE, HIGHEST_RATE = 1e-6, 50.0
TIME_PENALTY, CLASS_PENALTY = "time", "class"
_OFFSETS = ("lorenzen", "power", "effort", SPLINE, AGE_SPLINE, *CURVES)
# Less time at liberty than this, summed over fish, is rounding or a normal tail.
_REACHED_YEARS = 1e-6


@dataclass(frozen=True)
class Places:
    """Where a rate is wanted. Each array has an entry for each place."""

    context: np.ndarray
    size: np.ndarray
    age: np.ndarray
    length: np.ndarray
    years: np.ndarray
    part: np.ndarray

    def take(self, which: np.ndarray) -> "Places":
        return Places(**{name: values[which] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Rate:
    name: str
    terms: tuple[Term, ...]
    plan: Plan
    contexts: Contexts
    parts: int
    two_stage: TwoStage | None = None
    spline: Spline | None = None
    walk: Walk | None = None
    effort: np.ndarray | None = None
    # [context, class]: the class whose parameter each uses.
    shared: Mapping[str, np.ndarray] = field(default_factory=dict)
    design: Design = field(default_factory=lambda: Design((), 0))
    # The places that fish reach.
    reached: Places = field(default_factory=lambda: Places(*np.zeros((6, 0))))

    @property
    def names(self) -> tuple[str, ...]:
        return names_in(self.terms)

    @property
    def classed_by(self) -> str:
        return "age" if "age" in self.names and "size" not in self.names else "size"

    @property
    def is_smooth(self) -> bool:
        return bool({*SMOOTH, AGE_SPLINE, AGE_CURVE} & set(self.names)) or self.is_selected

    @property
    def is_selected(self) -> bool:
        """Whether it has a shape that the user gave."""
        return self.name == "F" and self.plan.inputs.selectivity is not None

    @property
    def smooth_in(self) -> str:
        by_age = {AGE_SPLINE, AGE_CURVE} & set(self.names)
        return "age" if by_age or (self.is_selected and not self.plan.by_length) else "length"

    @property
    def is_length_inverse(self) -> bool:
        """Whether it goes as 1/length, or walks about that."""
        return "lorenzen" in self.names or (self.name == "M" and CURVE in self.names)

    def classes(self, name: str) -> Classes:
        return self.plan.stages.sizes if name == "size" else self.plan.stages.ages

    def table(self) -> Places:
        """Every context, stage and part, in that order."""
        stages = self.plan.stages
        context, stage, part = np.indices((len(self.contexts), len(stages), self.parts)).reshape(
            3, -1
        )
        size, age, length = stages.size_class, stages.age_class, stages.length
        return Places(context, size[stage], age[stage], length[stage], stages.years[stage], part)

    def cells(self, places: Places) -> dict[str, np.ndarray]:
        cells = {name: own.codes[places.context] for name, own in self.contexts.factors.items()}
        cells |= {"size": places.size, "age": places.age} | {"two-stage": places.part}
        cells |= self.plan.fisheries.codes(places.part)
        cells |= {name: own[places.context, cells[name]] for name, own in self.shared.items()}
        if "power" in self.names or self.is_length_inverse:
            # Relative to a middling length, so that the intercept stays within a rate's bounds.
            middling = np.median(self.plan.stages.sizes.middles)
            cells["log_length"] = np.log(places.length / middling)
        along = places.years if self.smooth_in == "age" else places.length
        if self.spline:
            cells |= self.spline.covariates(along)
        if self.walk:
            cells |= self.walk.cells(along)
        return cells

    def rows(self, places: Places) -> Rows:
        return self.design.rows(self.cells(places), len(places.context))

    def offset(self, places: Places) -> np.ndarray:
        offset = np.zeros(len(places.context))
        if self.is_length_inverse:
            offset -= self.cells(places)["log_length"]
        if self.effort is not None:
            offset += np.log(self.effort[places.context, places.part])
        if self.is_selected:
            offset += np.log(self._selected(places))
        if self.two_stage is not None:
            juvenile = self.two_stage.juvenile_part(places.length) / self.two_stage.juvenile_m
            share = np.where(places.part, self.two_stage.mature_share(places.length), juvenile)
            offset += np.log(np.maximum(share, 1e-12))
        return offset

    def _selected(self, places: Places) -> np.ndarray:
        """Each curve is scaled to its peak over all stages, whichever places are asked for."""
        stages, by_length = self.plan.stages, self.plan.by_length
        along, every = (places.length, stages.length) if by_length else (places.years, stages.years)
        return selected(self.plan, self.contexts, places.context, along, places.part, every)

    def block(self) -> Block:
        penalties = {TIME_PENALTY: self._shrunk_rows(), CLASS_PENALTY: self._walk_rows()}
        penalties = penalties if self.plan.settings.smooth else {}
        if self.spline:
            penalties[BEND] = self.spline.bends(self.design)
        if self.walk and self.name == "M":
            penalties |= self.walk.penalties_of_m(self.design, freed=self.plan.freed)
        elif self.walk:
            by_class = bool({"size", "age"} & set(names_in(self.plan.formulas.m)))
            penalties[SELECTIVITY_PENALTY] = self.walk.rows_of_f(self.design, m_by_class=by_class)
        return Block(self.name, *self._bounds(), penalties)

    def _bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The first effect's parameters are log rates, and the others are relative to those."""
        lower = np.full(self.design.size, np.log(LOWEST_RATE))
        upper = -lower
        upper[self.design.effects()[0][1]] = np.log(HIGHEST_RATE)
        for effect, parameters in self.design.effects():
            if effect.reference is not None and not effect.shrunk:
                upper[parameters] = 0.0
        return lower, upper

    def start(self, rate: float) -> np.ndarray:
        start = np.zeros(self.design.size)
        start[self.design.effects()[0][1]] = np.log(rate)
        return start

    def _shrunk_rows(self) -> np.ndarray:
        """A row for each time effect that is penalised as Normal(0, 1)."""
        shrunk = [
            place
            for effect, own in self.design.effects()
            if effect.shrunk and not effect.covariate
            for place in own
        ]
        return np.eye(self.design.size)[shrunk]

    def _walk_rows(self) -> np.ndarray:
        """A row for each distinct step in the log rate between neighbouring classes."""
        steps = [np.zeros((0, self.design.size))]
        for name in ("size", "age"):
            above = getattr(self.reached, name) + 1
            if name not in self.names or (above >= len(self.classes(name))).all():
                continue
            inner = above < len(self.classes(name))
            pair = self.reached.take(inner), replace(self.reached, **{name: above}).take(inner)
            low, high = (self.rows(places) for places in pair)
            step = high.matrix(self.design.size) - low.matrix(self.design.size)
            # Time effects have their own penalty.
            step = step[high.known].multiply(1 - self._shrunk_rows().sum(axis=0)).tocsr()
            fingerprints = np.round(step @ np.sqrt(np.arange(self.design.size) + np.pi), 9)
            first = distinct_rows(fingerprints[:, None])[1]
            steps.append(step[np.sort(first[fingerprints[first] != 0])].toarray())
        return np.vstack(steps)


def build_rate(name: str, plan: Plan, contexts: Contexts, fish_years: np.ndarray) -> Rate:
    """`fish_years` is by context and stage, and decides which levels get a parameter."""
    terms = plan.formulas.m if name == "M" else plan.formulas.f
    rate = Rate(name, terms, plan, contexts, 1 if name == "M" else plan.fisheries.parts)
    if name == "F":
        refuse_unfished(plan)
    if "two-stage" in rate.names:
        rate = replace(rate, parts=2, two_stage=plan.inputs.two_stage)
    if {SPLINE, AGE_SPLINE} & set(rate.names):
        rate = replace(rate, spline=spline_over(plan, "length" if SPLINE in rate.names else "age"))
    if set(CURVES) & set(rate.names) or (name == "M" and plan.freed):
        rate = replace(rate, walk=_walk(rate))
    if "effort" in rate.names:
        fished = fish_years.sum(axis=1) > _REACHED_YEARS
        rate = replace(rate, effort=relative_effort(plan, contexts, fished))
    rate = replace(rate, shared=_shared_classes(rate))
    weight = np.repeat(fish_years.ravel(), rate.parts)
    is_reached = weight > _REACHED_YEARS
    if name == "F" and plan.settings.defaults > 2:
        # So that the fishery to which the others are relative is one with returns.
        kind, count = plan.fisheries.of_return, plan.records.returns["count"].to_numpy()
        weight *= np.resize(
            np.bincount(kind + 1, count, rate.parts + 1)[1 : rate.parts + 1] + 0.1, len(weight)
        )
    reached = rate.table().take(is_reached)
    known, weight = reached, weight[is_reached]
    if rate.walk:
        known = _with_every_knot(rate, rate.walk, reached)
        weight = np.pad(weight, (0, len(known.part) - len(weight)))
    cells = rate.cells(known)
    sizes = {key: len(own.labels) for key, own in contexts.factors.items()}
    sizes |= {key: len(rate.classes(key)) for key in ("size", "age")}
    sizes |= {"two-stage": rate.parts, "fishery": len(plan.fisheries.labels)}
    sizes["fate"] = len(plan.fisheries.fate_shares)
    sizes |= rate.walk.sizes if rate.walk else {}
    design = build_design(_effects(rate), cells, sizes, weight)
    if not rate.is_smooth or name == "F":
        # One place for each combination that the formula can tell apart is enough to keep.
        told = [cells[key][: len(reached.part)] for key in rate.names if key in cells]
        classed = [key for key in ("size", "age") if key in rate.names or rate.is_smooth]
        by_class = [getattr(reached, key) for key in classed]
        timed = [reached.context] * (rate.effort is not None)
        reached = reached.take(group_by(reached.part, *told, *by_class, *timed)[1])
    return replace(rate, design=design, reached=reached)


def _walk(rate: Rate) -> Walk:
    """A shape that is freed for its test gets one curve of departures, for all levels alike."""
    curved = [term for term in rate.terms if set(CURVES) & set(term)] or [()]
    by = sorted(
        {tuple(x for x in term if x not in _OFFSETS) for term in curved}, key=lambda x: (len(x), x)
    )
    return Walk(rate.plan.knots[rate.smooth_in], tuple(by))


def _with_every_knot(rate: Rate, walk: Walk, reached: Places) -> Places:
    """Each curve has all its knots, also where no fish goes."""
    cells = rate.cells(reached)
    levels = (cells[name] for by in walk.terms for name in by)
    curves = np.repeat(group_by(reached.part * 0, *levels)[1], len(walk.between))
    every = reached.take(np.r_[np.arange(len(reached.part)), curves])
    along = every.years if rate.smooth_in == "age" else every.length
    along[len(reached.part) :] = np.resize(walk.between, len(curves))
    return every


def _effects(rate: Rate) -> list[Effect]:
    """In order of precedence: of two that can stand in for each other, the later one is dropped."""
    smooth, plain, shrunk, slopes = rate.plan.settings.smooth, [], [], []
    for term in rate.terms:
        factors = tuple(name for name in term if name not in _OFFSETS)
        if "power" in term:
            slopes.append(Effect(factors, covariate="log_length"))
        if smooth and "time" in factors:
            shrunk.append(Effect(factors, shrunk=True))
            factors = tuple(name for name in factors if name != "time")
        plain.append(factors)
    if rate.spline:
        curved = [term for term in rate.terms if {SPLINE, AGE_SPLINE} & set(term)]
        by = tuple(name for name in names_in(curved) if name not in _OFFSETS)
        slopes += rate.spline.effects(by)
    if rate.walk:
        slopes += rate.walk.effects()
    distinct = list({frozenset(factors): factors for factors in plain}.values())
    widest = [own for own in distinct if not any(set(own) < set(other) for other in distinct)]
    # With time first, a step with no returns needs only its own parameter to reach zero.
    effects = [Effect(factors) for factors in sorted(widest, key=lambda own: "time" not in own)]
    if rate.name == "F" and rate.plan.settings.selectivity_peak is not None:
        effects = _relative_to_peak(rate, effects, rate.plan.settings.selectivity_peak)
    return [*effects, *slopes, *shrunk]


def _relative_to_peak(rate: Rate, effects: list[Effect], peak: float) -> list[Effect]:
    name = rate.classed_by
    classed = [effect for effect in effects if name in effect.factors]
    if len(classed) != 1:
        raise InputError(
            "--selectivity-peak needs an --f with size (or age) in one term, such as size+time"
        )
    code = int(rate.classes(name).of(peak))
    if name in rate.shared:
        code = int(rate.shared[name][:, code].min())
    at_peak = Effect(tuple(factor for factor in classed[0].factors if factor != name))
    others = [effect for effect in effects if effect is not classed[0]]
    return [*others, at_peak, replace(classed[0], reference=(name, code))]


def _shared_classes(rate: Rate) -> dict[str, np.ndarray]:
    flag, name = f"--share-{rate.name.lower()}", rate.classed_by
    ranges = rate.plan.settings.share_m if rate.name == "M" else rate.plan.settings.share_f
    classes = rate.classes(name)
    if not ranges or name not in rate.names:
        return {}
    shared = np.tile(np.arange(len(classes)), (len(rate.contexts), 1))
    for text in ranges:
        level, _, span = text.rpartition(":")
        match = re.fullmatch(r"\s*(\d*\.?\d+)?\s*[-–]\s*(\d*\.?\d+)?\s*", span)
        low, high = (float(match[1] or 0), float(match[2] or "inf")) if match else (0.0, 0.0)
        inside = np.flatnonzero((classes.lower >= low) & (np.r_[classes.edges, np.inf] <= high))
        if len(inside) < 2:
            edges = ",".join(f"{edge:g}" for edge in classes.edges)
            raise InputError(
                f"{flag}: '{text}' does not contain two whole classes; give FROM-TO from the edges "
                f"{edges}, leaving one end empty to reach the first or last class"
            )
        where = _contexts_of_level(rate, level, flag) if level else np.ones(len(shared), dtype=bool)
        shared[np.ix_(where, inside)] = shared[where, inside[0], None]
    return {name: shared}


def _contexts_of_level(rate: Rate, level: str, flag: str) -> np.ndarray:
    factors = [own for name, own in rate.contexts.factors.items() if name in rate.names]
    for factor in factors:
        keys = [level_key(label) for label in factor.labels]
        if level_key(level) in keys:
            return np.asarray(factor.codes == keys.index(level_key(level)))
    labels = [label for factor in factors for label in factor.labels]
    remedy = suggest(level, labels) if labels else "put its factor there, as in size:programme"
    raise InputError(f"{flag}: '{level}' is no level of the formula for {rate.name}; {remedy}")
