"""What each fishery catches, by age: from a table, or a curve for one fishery."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from natmort.assessment.settings import ImpactSettings
from natmort.biology.growth import GrowthCurve
from natmort.biology.maturity import LogisticMaturity
from natmort.data.files.columns import STANDARD, required
from natmort.data.files.tables import read_table
from natmort.data.levels import level_key
from natmort.errors import InputError, suggest
from natmort.inference.rules import listing
from natmort.inputs.biology_table import ages_in_years, filled
from natmort.inputs.curves import named_numbers
from natmort.inputs.origin import blaming, is_table

_FORMS = "a table, knife-edge:age=, knife-edge:length= or logistic:l50=,slope="
ONLY_FISHERY = "all"


@dataclass(frozen=True)
class Selectivity:
    fisheries: tuple[str, ...]
    # From ages in years to [fishery, age].
    at: Callable[[np.ndarray], np.ndarray]
    # The ages at which it jumps or bends.
    breaks: tuple[float, ...] = ()
    notes: tuple[str, ...] = ()

    def place_of(self, name: str, flag: str) -> int:
        keys = [level_key(fishery) for fishery in self.fisheries]
        if level_key(name) not in keys:
            raise InputError(f"{flag}: '{name}' is not a fishery; {suggest(name, self.fisheries)}")
        return keys.index(level_key(name))


def resolve_selectivity(settings: ImpactSettings, growth: GrowthCurve) -> Selectivity:
    if is_table(settings.selectivity):
        return _from_table(settings, growth)
    with blaming("--selectivity"):
        return _from_curve(settings.selectivity, growth)


def _from_curve(source: Any, growth: GrowthCurve) -> Selectivity:
    name, _, rest = (part.strip() for part in str(source).lower().partition(":"))
    if name == "logistic":
        given = named_numbers(name, rest, ("l50", "slope"))
        curve = LogisticMaturity(given["l50"], given["slope"])
        return Selectivity((ONLY_FISHERY,), lambda ages: curve.at(growth.length_at(ages))[None])
    if name != "knife-edge":
        raise InputError(f"cannot read '{source}'; give {_FORMS}")
    key = "length" if rest.startswith("l") else "age"
    edge = named_numbers(name, rest, (key,))[key]
    age = edge if key == "age" else float(growth.age_at(edge))
    return Selectivity((ONLY_FISHERY,), lambda ages: (ages >= age)[None] * 1.0, (age,))


def _from_table(settings: ImpactSettings, growth: GrowthCurve) -> Selectivity:
    """A value at age holds until the next age, as in an assessment; lengths are joined by lines."""
    fishery = replace(STANDARD["fishery"], fallbacks=(*STANDARD["fishery"].fallbacks, "gear"))
    columns = [STANDARD["age"], STANDARD["length"], fishery, required("selectivity")]
    table = read_table(settings.selectivity, columns, settings.reading())
    frame, notes = table.frame, table.notes
    by = next((name for name in ("age", "length") if name in table.mapping), None)
    if by is None:
        raise InputError(f"{table.name} needs an age or a length column; name it with --column")
    if frame.empty:
        raise InputError(f"{table.name} has no rows; give a selectivity at each {by}")
    if "fishery" not in table.mapping:
        frame = frame.assign(fishery=ONLY_FISHERY)
    else:
        table.refuse(frame["fishery"].isna(), "fishery", "cannot be used; name the fishery")
    table.refuse(frame.duplicated(["fishery", by]), by, "is repeated for one fishery; keep one")
    values, places = filled(table, "selectivity"), filled(table, by)
    table.refuse(values > 20, "selectivity", "is no share or F; divide percentages by 100")
    if by == "age":
        places, note = ages_in_years(table, settings.age_unit)
        notes += (f"{note} Each selectivity lasts until the next age, and the last beyond it.",)
    names = frame["fishery"].astype(str).to_numpy()
    fisheries = tuple(dict.fromkeys(names))
    _check_spellings(table.name, fisheries)
    notes += (f"Fisheries: {listing(fisheries, most=30)}.",) * (len(fisheries) > 1)
    order = np.argsort(places)
    curves = [order[names[order] == name] for name in fisheries]

    def one(rows: np.ndarray, ages: np.ndarray) -> np.ndarray:
        if by == "length":
            return np.interp(growth.length_at(ages), places[rows], values[rows], left=0.0)
        return np.r_[0.0, values[rows]][np.searchsorted(places[rows], ages, side="right")]

    breaks = np.unique(places if by == "age" else growth.age_at(places))
    return Selectivity(
        fisheries, lambda ages: np.array([one(rows, ages) for rows in curves]), tuple(breaks), notes
    )


def _check_spellings(file: str, fisheries: tuple[str, ...]) -> None:
    """A stray full stop would otherwise split one fishery into two, each with the full F."""
    seen: dict[str, str] = {}
    for name in fisheries:
        other = seen.setdefault(level_key(name.strip(" .,;:!?'\"")), name)
        if other != name:
            raise InputError(
                f"{file}: '{other}' and '{name}' look like one fishery; spell it one way"
            )


def current_rates(entries: tuple[str, ...], selectivity: Selectivity) -> np.ndarray:
    """F per year of each fishery at a selectivity of 1, from the entries of `--f`."""
    rates = np.full(len(selectivity.fisheries), np.nan if entries else 1.0)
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
        rates[selectivity.place_of(name.strip(), "--f") if name else slice(None)] = rate
    if np.isnan(rates).any():
        missing = selectivity.fisheries[int(np.isnan(rates).argmax())]
        raise InputError(f"--f: '{missing}' has no F; give {missing}=0 if it does not fish")
    return rates
