"""Which fishery, or group of fisheries, and which fate each return is fitted in."""

from dataclasses import dataclass, replace

import numpy as np

from natmort.data.formats.side_tables import FisheryGroups
from natmort.data.levels import as_levels, level_key
from natmort.data.records import TagRecords
from natmort.errors import InputError
from natmort.inference.rules import listing
from natmort.tags.planning.formulas import Formulas
from natmort.tags.planning.inputs import Inputs

UNKNOWN_FATE = "unknown"


@dataclass(frozen=True)
class Fisheries:
    """F has a part for each fate and fishery, with the fishery varying fastest.

    A return's kind is its part. Those of unknown fate have a further kind for each fishery.
    """

    labels: list[str]
    # Each return's kind, or -1 if it has no fishery.
    of_return: np.ndarray
    split: bool = False
    # Those that F is split by, and their shares of the returns whose fate is known.
    fates: tuple[str, ...] = ()
    fate_shares: tuple[float, ...] = (1.0,)

    @property
    def parts(self) -> int:
        return len(self.labels) * len(self.fate_shares)

    @property
    def kinds(self) -> int:
        return self.parts + len(self.labels) * bool((self.of_return >= self.parts).any())

    def codes(self, kind: np.ndarray) -> dict[str, np.ndarray]:
        fate, fishery = np.divmod(kind, len(self.labels))
        return {"fishery": fishery, "fate": fate}

    @property
    def levels(self) -> dict[str, list[str]]:
        """What `codes` stand for."""
        return {"fishery": self.labels, "fate": [*self.fates, UNKNOWN_FATE]}

    def name_of(self, kind: int) -> str:
        """Such as "fishery longline", for a message."""
        fate, fishery = divmod(kind, len(self.labels))
        names = [f"fishery {self.labels[fishery]}"] * (self.split or not self.fates)
        return ", ".join(names + [f"fate {self.levels['fate'][fate]}"] * bool(self.fates))

    def for_every_kind(self, rates: np.ndarray) -> np.ndarray:
        """Reporting rates by part. A return of unknown fate stands for an average one's catch."""
        if self.kinds == self.parts:
            return rates
        by_fate = rates.reshape(*rates.shape[:-1], len(self.fates), -1)
        with np.errstate(divide="ignore"):
            average = 1 / (np.array(self.fate_shares)[:, None] / by_fate).sum(axis=-2)
        return np.concatenate([rates, average], axis=-1)


def resolve_fisheries(
    records: TagRecords, formulas: Formulas, groups: FisheryGroups | None
) -> Fisheries:
    fisheries = _by_fishery(records, formulas, groups)
    return _by_fate(fisheries, records) if formulas.uses("fate") else fisheries


def summed_effort(fisheries: Fisheries, inputs: Inputs) -> list[str]:
    """A note, where the effort of fisheries that may have other units is added up."""
    if inputs.effort is None or "fishery" not in inputs.effort.frame:
        return []
    names = inputs.effort.frame["fishery"].dropna().drop_duplicates().astype(str)
    remedy = "To keep them apart, add fishery to --f."
    if fisheries.split:
        own = {level_key(label) for label in fisheries.labels} <= set(map(level_key, names))
        if inputs.groups is None or own:
            return []
        names = names[np.asarray(inputs.groups.group_of(names).duplicated(keep=False))]
        remedy = "To keep them apart, give each its own group in --fisheries."
    if len(names) < 2:
        return []
    return [
        f"Effort was summed over the fisheries {listing(list(names))}, as if a unit of each caught "
        f"as many fish. {remedy}"
    ]


def _by_fishery(records: TagRecords, formulas: Formulas, groups: FisheryGroups | None) -> Fisheries:
    returns = records.returns
    if not formulas.uses("fishery"):
        return Fisheries(["all"], np.zeros(len(returns), dtype=int))
    if "fishery" not in returns or returns["fishery"].isna().all():
        raise InputError(
            f"{records.name} gives no fishery for its returns, so F and reporting cannot go by "
            "fishery; name its header with --column fishery=HEADER, or give one reporting rate"
        )
    levels = (as_levels if groups is None else groups.group_of)(returns["fishery"])
    levels = levels.remove_unused_categories()
    labels = [str(name) for name in levels.categories]
    return Fisheries(labels, np.asarray(levels.codes, dtype=int), split=True)


def _by_fate(fisheries: Fisheries, records: TagRecords) -> Fisheries:
    returns = records.returns
    if "fate" not in returns or returns["fate"].isna().all():
        raise InputError(
            f"{records.returns_name or records.name} gives no fate for these returns, so F cannot "
            "go by fate; write harvested or released, and name that header with --column "
            "fate=HEADER"
        )
    levels = returns["fate"].cat.remove_unused_categories()
    fates, code = tuple(levels.cat.categories), levels.cat.codes.to_numpy(int)
    known = np.bincount(code[code >= 0], returns["count"][code >= 0])
    # With one fate, there is nothing that an unknown one could be but that.
    code = np.where(code < 0, len(fates) if len(fates) > 1 else 0, code)
    kind = np.where(fisheries.of_return < 0, -1, code * len(fisheries.labels) + fisheries.of_return)
    return replace(fisheries, of_return=kind, fates=fates, fate_shares=tuple(known / known.sum()))
