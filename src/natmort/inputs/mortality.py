"""M as a value, at any size or age, whichever command, table or number it came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from natmort.biology.growth import GrowthCurve
from natmort.biology.life_history import LifeHistory
from natmort.biology.ogives import Ogive, ScaledLorenzen, make_ogive, youngest_age
from natmort.biology.sexes import BOTH, FEMALE, MALE, sex_named
from natmort.biology.two_stage import TwoStage
from natmort.errors import InputError, suggest
from natmort.inference.lognormal import Lognormal
from natmort.inference.result import BASIS, VALUE_COLUMNS
from natmort.inference.splines import line_weights, spline_weights
from natmort.inference.uncertain import Uncertain
from natmort.inputs.curves import read_maturity, read_weight
from natmort.inputs.growth import read_growth
from natmort.inputs.growth_errors import saved_curves
from natmort.inputs.origin import Origin, blaming, frame_of
from natmort.inputs.schedules import (
    CarriedDown,
    OgiveSchedule,
    RowSchedule,
    Schedule,
    Weights,
    constant,
    steps,
)

# The columns that place a row along size or age. Any other but these two is a factor.
POSITIONS = ("size_class", "size_from", "size_to", "length", "age_class", "age", "age_to")
_NOT_FACTORS = ("flag", BASIS, "oldest")
_SAVED = ("shape", "life", "first_mature", "scale_ages", "covered")
Where = list[tuple[str, str]]
# A growth curve that gives ages. It is asked for only where M goes by size.
GrowthOf = Callable[[], GrowthCurve]
# How a fit marks a class that fish outgrow before they have mixed.
TAGGING_DEATHS = "may be tagging deaths"
# And the sizes at which fish that outgrow the gear would count as dead.
LEVEL_F = "F is taken as level"
# A size is doubted too if its M is this many times what 1/length gives from the next.
STEEPEST = 2.0


@dataclass(frozen=True)
class Scenario:
    """One answer for M. The sexes' schedules share their errors."""

    source: "Mortality"
    factors: Mapping[str, str]
    by_sex: Mapping[str, Schedule]
    # A prior's adult M, by sex.
    adult: Mapping[str, Lognormal] | None = None
    on_profile: bool = False

    @property
    def label(self) -> str:
        levels = (f"{name}={level}" for name, level in self.factors.items())
        return " ".join([self.source.name, *levels])

    @property
    def is_constant(self) -> bool:
        return all(schedule.is_constant for schedule in self.by_sex.values())

    @property
    def is_length_inverse(self) -> bool:
        """Whether it is a prior's ogive of that shape."""
        first = next(iter(self.by_sex.values()))
        ogive = first.ogive if isinstance(first, OgiveSchedule) else None
        return isinstance(ogive, ScaledLorenzen) and ogive.weight is None

    def sex_for(self, sex: str) -> str:
        """The schedule that serves a model's females, males, or both together."""
        if sex in self.by_sex or len(self.by_sex) == 1:
            return sex if sex in self.by_sex else next(iter(self.by_sex))
        if BOTH in self.by_sex:
            return BOTH
        raise InputError(
            f"{self.source.name} has M for each sex, and the model has one sex; choose with "
            "--where sex=female or --where sex=male"
        )


@dataclass(frozen=True, eq=False)
class Mortality:
    """M per year at any size or age, for each level of some factors."""

    # For each of `values`: its factors, its place, and its `flag`.
    rows: pd.DataFrame
    values: Uncertain
    # "steps": each row holds from its start to the next. "power" and "two-stage": that curve of
    # length, through the rows. "spline": log M is a natural spline through them, in log length or
    # in age. "curve": it is straight between them, on the `size_scale`. "prior": each row is an
    # adult M, about which its `shape` is built.
    shape: Literal["steps", "power", "two-stage", "spline", "curve", "prior"] = "steps"
    # The growth, maturity and weight that went into it, as their flags would give them.
    life: Mapping[str, str] = field(default_factory=dict)
    first_mature: float | None = None
    # Of a prior: the first and last age over which a Lorenzen shape's mean is adult M.
    scale_ages: Sequence[float] | None = None
    # By "length" and "age": the first and last that the evidence covers.
    covered: Mapping[str, Any] = field(default_factory=dict)
    # M at each value of a reporting rate, whose name is that of its first column.
    profile: "Mortality | None" = None
    origin: Origin = field(default_factory=lambda: Origin(""))
    # Whether the doubted smallest sizes take the nearest trusted one's M, as 1/length.
    carried_down: bool = False

    @classmethod
    def from_estimates(
        cls, estimates: pd.DataFrame, covariance: np.ndarray | None, **about: Any
    ) -> Self:
        """From the rows of M in a table of estimates."""
        is_m = (estimates["quantity"] == "M").to_numpy()
        rows = estimates[is_m].reset_index(drop=True)
        values = Uncertain.from_intervals(
            rows, None if covariance is None else covariance[is_m][:, is_m]
        )
        places = rows.drop(columns=["quantity", *VALUE_COLUMNS], errors="ignore")
        places = places[[name for name in places if any(map(as_level, places[name]))]]
        return cls(places.assign(flag=rows["flag"].fillna("")), values, **about)

    @property
    def name(self) -> str:
        return self.origin.name

    @property
    def factors(self) -> list[str]:
        return [name for name in self.rows if name not in (*POSITIONS, *_NOT_FACTORS)]

    def columns(self) -> list[str]:
        """Those that `--where` can name."""
        own = [name for name in self.rows if name not in _NOT_FACTORS]
        return own + (self.profile.factors[:1] if self.profile else [])

    def scenarios(
        self, where: Where, growth: GrowthOf, *, profiled: bool = False
    ) -> list[Scenario]:
        """Every M that `where` keeps, by age. Columns that it lacks do not limit it.

        Those along a profile come too if `profiled`, and alone if `where` names the profile's rate.
        """
        profile = self.profile and replace(self.profile, origin=self.origin)
        picks = profile and any(column_named(name, profile.factors[:1]) for name, _ in where)
        found = [] if picks else self._scenarios(self._kept(where), growth)
        if profile and (picks or profiled):
            along = profile.scenarios(where, growth)
            found += [replace(one, source=self, on_profile=True) for one in along]
        return found

    @property
    def axis(self) -> str | None:
        """Whether it goes by "length" or "age"."""
        return _axis(self.rows)

    def curves(self) -> list[tuple[dict[str, Any], Schedule]]:
        """For each level of its factors, M along its own axis."""
        found: list[tuple[dict[str, Any], Schedule]] = []
        for _, rows in _groups(self.rows, self.factors):
            values, summed = self.values.take(rows.index), self.shape == "two-stage"
            curve = RowSchedule(values, tuple(rows["flag"]), self._weights(rows), summed=summed)
            found.append((rows[self.factors].iloc[0].to_dict(), curve))
        return found

    def at(self, places: np.ndarray, axis: str) -> Self:
        """The same M as a row at each of some lengths or ages, for each level of its factors."""
        frames, values, loadings = [], [], []
        for levels, curve in self.curves():
            flags = ["; ".join(curve.flags(place[None])) for place in places]
            frames.append(pd.DataFrame({**levels, axis: places, "flag": flags}))
            values.append(curve.at(places))
            loadings.append(curve.loadings(places))
        joint = Uncertain.of(np.concatenate(values), np.hstack(loadings), logged=True)
        return replace(self, rows=pd.concat(frames, ignore_index=True), values=joint)

    @property
    def oldest(self) -> float | None:
        """Of a prior: the maximum age, or what stands for it."""
        known = self.rows.filter(["oldest"]).dropna()
        return float(known.iloc[0, 0]) if known.size else None

    def adult_prior(self, flag: str) -> Lognormal:
        """The one prior for adult M."""
        if len(self.rows.filter(["max_age", "sex"]).assign(one=1).drop_duplicates()) > 1:
            raise InputError(
                f"{flag}: this result contains several hypotheses for maximum age; run 'natmort "
                "prior' with one --max-age"
            )
        return self._adult(0)

    def scaled_curve(self) -> Ogive | None:
        """The ogive of a prior whose adult M is that of ages which the user chose.

        Of two, it is that by 1/length, which a curve of M from tags has too.
        """
        if not self.scale_ages:
            return None
        schedules = (self._ogive(row, self._adult(0)) for _, row in self.rows.iterrows())
        curves = [own.ogive for own in schedules if isinstance(own, OgiveSchedule)]
        scaled = [own for own in curves if isinstance(own, ScaledLorenzen) and own.scale_ages]
        return min(scaled, key=lambda own: own.weight is not None, default=None)

    def to_json(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name) for name in _SAVED},
            "rows": self.rows.to_dict("list"),
            "values": self.values.to_json(),
            "profile": self.profile and self.profile.to_json(),
        }

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        values = Uncertain.from_json(document["values"])
        rows = frame_of(document["rows"], len(values))
        rows = rows.astype({name: float for name in rows if rows[name].isna().all()})
        profile = document["profile"] and cls.from_json(document["profile"])
        return cls(**{**document, "rows": rows, "values": values, "profile": profile})

    def _kept(self, where: Where) -> pd.DataFrame:
        rows = self.rows
        for asked, value in where:
            if (column := column_named(asked, rows.columns)) is None:
                continue
            levels = rows[column].map(as_level)
            kept = levels.str.lower() == value.lower()
            if column == "sex":
                kept |= levels.map(sex_named) == (sex_named(value) or "")
            elif rows[column].dtype.kind in "fi":
                kept |= rows[column] == pd.to_numeric(value, errors="coerce")
            if not kept.any():
                choices = suggest(value, [level for level in levels.unique() if level])
                raise InputError(f"--where: no M of {self.name} has {column}={value}; {choices}")
            rows = rows[kept]
        return rows

    def _scenarios(self, rows: pd.DataFrame, growth: GrowthOf) -> list[Scenario]:
        """Females and males make one scenario. Any other level, such as unknown, stands alone."""
        sexes, factors = _sexes(rows), self.factors
        if self.shape != "prior":
            rows = rows.assign(sex=rows["sex"].where(sexes.isna())) if "sex" in rows else rows
        elif sorted(
            _sexes(self.rows.drop_duplicates(list(rows.filter(["max_age", "sex", "oldest"]))))
        ) == [FEMALE, MALE]:
            factors = [name for name in factors if name == "shape"]
        found = []
        for levels, group in _groups(rows, factors):
            values = self.values.take(group.index).compact()
            by_sex, adult = {}, {}
            for sex, own in group.groupby(sexes[group.index].fillna(BOTH), sort=False):
                with blaming(self.name):
                    if self.shape == "prior":
                        adult[sex] = self._adult(own.index[0])
                        by_sex[sex] = self._ogive(own.iloc[0], adult[sex])
                    else:
                        places = group.index.get_indexer(own.index)
                        by_sex[sex] = self._by_age(own, values.take(places), growth)
            found.append(Scenario(self, levels, by_sex, adult or None))
        return found

    def _adult(self, row: int) -> Lognormal:
        log_sd = np.linalg.norm(self.values.loadings[:, row])
        return Lognormal(float(np.log(self.values.value[row])), float(log_sd))

    def _ogive(self, row: pd.Series, adult: Lognormal) -> Schedule:
        if "shape" not in row:
            return constant(adult.median, adult.log_sd, row["flag"])
        life = _life_from(self.life)
        ogive = make_ogive(
            row["shape"], life, adult, row["oldest"], self.first_mature, self.scale_ages
        )
        covered = (youngest_age(ogive.growth), row.get("max_age") or row["oldest"])
        return OgiveSchedule(ogive, covered, tuple(filter(None, row["flag"].split("; "))))

    def _by_age(self, rows: pd.DataFrame, values: Uncertain, growth: GrowthOf) -> Schedule:
        if axis := _axis(rows):
            order = np.argsort(rows[axis].to_numpy(), kind="stable")
            rows, values = rows.iloc[order], values.take(order)
            if (repeated := rows[axis][rows[axis].duplicated()]).size:
                raise InputError(
                    f"it has more than one M at {axis} {repeated.iloc[0]:.3g}; give each set of M "
                    "in a table of its own"
                )
        flags, weights = tuple(rows["flag"]), self._weights(rows)
        covered = tuple(self.covered["age"]) if "age" in self.covered else None
        if axis == "age":
            jumps = tuple(rows["age"][1:]) if self.shape == "steps" else ()
            return RowSchedule(values, flags, weights, covered, jumps)
        varies = np.ptp(np.log(values.value)) > 1e-9
        if varies or (covered is None and "length" in self.covered):
            try:
                curve = growth()
                if "length" in self.covered:
                    covered = covered or tuple(curve.age_at(self.covered["length"]).tolist())
            except InputError:
                if varies:
                    raise
        if not varies:
            flag = "; ".join(filter(None, flags))
            return RowSchedule(values.take([0]), (flag,), steps(np.zeros(1)), covered)
        if self.shape == "steps":
            starts = curve.age_at(rows["size_from"].fillna(0.0).to_numpy(float))
            fitted = RowSchedule(values, flags, steps(starts), covered, tuple(starts[1:]))
        else:
            youngest = youngest_age(curve)
            fitted = RowSchedule(
                values, flags, lambda ages: weights(curve.length_at(np.maximum(ages, youngest))),
                covered, summed=self.shape == "two-stage",
            )  # fmt: skip
        if not (self.carried_down and self.shape in ("steps", "spline")):
            return fitted
        lengths = rows["length"].to_numpy(float)
        if not (row := _first_trusted(lengths, values.value, flags)):
            return fitted
        below = rows["size_from"].iloc[row] if self.shape == "steps" else lengths[row]
        trusted = RowSchedule(values.take([row]), flags[row : row + 1], steps(np.zeros(1)))
        return CarriedDown(fitted, curve, below, lengths[row], trusted, covered)

    def _weights(self, rows: pd.DataFrame) -> Weights:
        """Along the rows' own axis."""
        axis = _axis(rows)
        if axis is None or (len(rows) == 1 and len(self.rows) > 1):
            return steps(np.zeros(1))
        if self.shape == "steps":
            return steps(rows["age" if axis == "age" else "size_from"].fillna(0.0).to_numpy(float))
        knots = rows[axis].to_numpy(float)
        if len(knots) == 1:
            raise InputError("one size class does not show its curve of M; fit it again")
        if self.shape == "curve":
            return lambda places: line_weights(size_scale(axis, knots), size_scale(axis, places))
        if self.shape == "spline":
            scale: Callable[[np.ndarray], np.ndarray] = np.log if axis == "length" else np.asarray
            return lambda places: spline_weights(scale(knots), scale(places))
        curve = self.first_mature and TwoStage(
            read_maturity(self.life["maturity"]), self.first_mature
        )

        def terms(length: np.ndarray) -> np.ndarray:
            if not curve:
                return np.column_stack([np.ones_like(length), np.log(length)])
            return np.column_stack([curve.juvenile_part(length), curve.mature_share(length)])

        solve = np.linalg.pinv(terms(knots))
        return lambda places: terms(places) @ solve


def size_scale(axis: str, places: ArrayLike) -> np.ndarray:
    """Log length, or what stands for it where fish have only ages."""
    if axis == "length":
        return np.asarray(np.log(np.maximum(places, 1e-3)))
    return np.asarray(np.log(np.add(places, 0.5)) / 2)


def from_size_scale(axis: str, scaled: ArrayLike) -> np.ndarray:
    return np.asarray(np.exp(scaled) if axis == "length" else np.exp(scaled) ** 2 - 0.5)


def _life_from(texts: Mapping[str, str]) -> LifeHistory:
    """The reverse of `LifeHistory.texts`."""
    growth = read_growth(texts["growth"]).curve
    maturity = read_maturity(texts["maturity"]) if "maturity" in texts else None
    weight = read_weight(texts["weight"], growth) if "weight" in texts else None
    return LifeHistory(growth, maturity, weight, growth_errors=saved_curves(texts))


def _first_trusted(lengths: np.ndarray, m: np.ndarray, flags: tuple[str, ...]) -> int:
    """The first size past those whose M may be deaths from tagging: unmarked, if there is one."""
    steep = np.r_[m[:-1] * lengths[:-1] > STEEPEST * m[1:] * lengths[1:], False]
    # A neighbour whose M fell to zero, or is doubted for another reason, shows nothing.
    steep[:-1] &= [flag in ("", LEVEL_F) or TAGGING_DEATHS in flag for flag in flags[1:]]
    doubted = steep | [TAGGING_DEATHS in flag for flag in flags]
    if not doubted[0]:
        return 0
    others = np.flatnonzero(~doubted).tolist() or [len(m) - 1]
    return int(next((row for row in others if not flags[row]), others[0]))


def _axis(rows: pd.DataFrame) -> str | None:
    by_age = "age" in rows and rows["age"].notna().all()
    if by_age and "length" in rows and rows["age"].duplicated().any():
        raise InputError("its M goes by both size and age; fit it by one of them")
    return "age" if by_age else "length" if "length" in rows else None


def as_level(value: Any) -> str:
    return "" if pd.isna(value) else f"{value:.6g}" if isinstance(value, float) else str(value)


def column_named(name: str, columns: Any) -> str | None:
    key = name.lower().replace("-", "_")
    return next((column for column in columns if column.lower().replace("-", "_") == key), None)


def _groups(rows: pd.DataFrame, factors: list[str]) -> list[tuple[dict[str, str], pd.DataFrame]]:
    """The rows of each combination of levels, named by the factors that tell them apart."""
    if not factors:
        return [({}, rows)]
    grouped = rows.groupby([rows[name].map(as_level) for name in factors], sort=False)
    return [
        ({name: level for name, level in zip(factors, levels, strict=True) if level}, group)
        for levels, group in grouped
    ]


def _sexes(rows: pd.DataFrame) -> pd.Series:
    """Each row's sex as a model knows it; missing where the result has some other level."""
    if "sex" not in rows:
        return pd.Series(BOTH, rows.index)
    return rows["sex"].map(lambda sex: sex_named(as_level(sex) or BOTH))


def prior_given(
    estimates: pd.DataFrame,
    hypotheses: list[dict[str, Any]],
    shapes: list[str],
    life: Mapping[str, str],
    first_mature: float | None,
    scale_ages: Sequence[float] | None = None,
) -> dict[str, Any]:
    """What a prior hands on. A hypothesis has factors, `log_median`, `log_sd` and `oldest`."""
    rows = pd.DataFrame(hypotheses).assign(flag=estimates["flag"].head(len(hypotheses)))
    if shapes:
        # Every ogive has the same flags.
        rows = rows.merge(pd.DataFrame({"shape": shapes}), how="cross")
        rows["flag"] = estimates["flag"].iloc[-1]
    values = Uncertain.of(np.exp(rows.pop("log_median")), rows.pop("log_sd"), logged=True)
    return Mortality(rows, values, "prior", life, first_mature, scale_ages).to_json()


def profile_of(rows: pd.DataFrame, rate: str) -> Mortality:
    """M at each `value` of a reporting rate, with no intervals."""
    rows = rows.dropna(subset="estimate").assign(quantity="M", se=0.0, lower=np.nan, upper=np.nan)
    return Mortality.from_estimates(pd.concat([rows.pop("value").rename(rate), rows], axis=1), None)
