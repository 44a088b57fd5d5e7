"""Releases and returns, totalled in the ways that a data manager checks them."""

from typing import Any

import numpy as np
import pandas as pd

from natmort.data.left_out import count_reasons
from natmort.data.records import TagRecords
from natmort.data.times import PERIODS_PER_YEAR

_MOST_BINS = 20


def totals(records: TagRecords) -> dict[str, Any]:
    """Plain values. For each table, rows read = used + left out + not selected."""
    reasons = count_reasons(records.left_out)
    returns = records.returns
    rows = {
        table: {
            "read": int(records.rows_read.get(table, len(getattr(records, table)))),
            "used": len(getattr(records, table)),
            "left_out": int(reasons["rows"][reasons["table"] == table].sum()),
            "not_selected": int(records.rows_not_selected.get(table, 0)),
        }
        for table in ("releases", "returns")
    }
    return {
        "format": records.format,
        "resolution": records.resolution,
        "released": _plain(records.releases["count"].sum()),
        "returned": _plain(returns["count"].sum()),
        "undated": _plain(returns["count"][returns["time"].isna()].sum()),
        "events": int(records.releases["event"].nunique()),
        "left_out": {why: int(n) for why, n in reasons.groupby("reason")["rows"].sum().items()},
        "rows": rows,
        "columns": dict(records.headers),
    }


def returns_per_release(records: TagRecords) -> np.ndarray:
    returns = records.returns
    return np.bincount(returns["release"], returns["count"], minlength=len(records.releases))


def by_event(records: TagRecords, released: Any, returned: Any) -> tuple[np.ndarray, np.ndarray]:
    """Totals for each event, of a number for each release and of one for each return."""
    events = records.releases["event"].array
    codes, size = events.codes.astype(np.intp), len(events.categories)
    of_returns = codes[records.returns["release"]]
    return np.bincount(codes, released, size), np.bincount(of_returns, returned, size)


def times_at_liberty(records: TagRecords) -> np.ndarray:
    """In years, for each return; NaN where it has no date."""
    released = records.releases["time"].to_numpy()[records.returns["release"]]
    return records.returns["time"].to_numpy() - released


def by_factor(records: TagRecords, name: str, levels: Any = None) -> pd.DataFrame:
    """Events, releases, returns and return rate for each level of a column of the releases."""
    releases = records.releases
    fish = pd.DataFrame(
        {
            name: releases[name] if levels is None else levels,
            "event": releases["event"],
            "released": releases["count"],
            "returned": returns_per_release(records),
        }
    )
    table = (
        fish.groupby(name, observed=True, dropna=False)
        .agg(
            events=("event", "nunique"), released=("released", "sum"), returned=("returned", "sum")
        )
        .reset_index()
    )
    table["return_rate"] = table["returned"] / table["released"].where(table["released"] > 0)
    if levels is None:
        table[name] = table[name].astype(object).fillna("(none)")
    return table


def by_year(records: TagRecords) -> pd.DataFrame:
    return by_factor(records, "year", np.floor(records.releases["time"]).astype(int))


def by_measure(records: TagRecords, name: str) -> pd.DataFrame:
    """By bins of "length" or "age" at release, from `<name>_from` up to `<name>_to`."""
    values = records.releases[name]
    low, high = values.quantile([0.005, 0.995])
    widths = (1, 2, 4, 5, 10, 20, 50, 100) if name == "length" else (0.25, 0.5, 1, 2, 5, 10)
    # Bins that are no whole multiple of the file's own would hold one of those, and then two.
    spacing = np.diff(np.unique(values.dropna())).min(initial=np.inf)
    even = [
        one for one in widths if spacing > 10 or np.isclose(one / spacing, round(one / spacing))
    ]
    width = next((one for one in even or widths if high - low <= one * _MOST_BINS), widths[-1])
    table = by_factor(records, f"{name}_from", np.floor(values / width + 1e-9) * width)
    table.insert(1, f"{name}_to", table[f"{name}_from"] + width)
    return table.drop(columns="events")


def by_time_at_liberty(records: TagRecords) -> pd.DataFrame:
    """Dated returns by quarters at liberty, or by years where the file is no finer."""
    periods = PERIODS_PER_YEAR["year" if records.resolution == "year" else "quarter"]
    liberty = times_at_liberty(records)
    step = np.floor(liberty * periods + 1e-6)
    returned = records.returns["count"].groupby(step).sum()
    return pd.DataFrame(
        {
            "years_from": returned.index / periods,
            "years_to": (returned.index + 1) / periods,
            "returned": returned.to_numpy(),
            "cumulative_share": (returned.cumsum() / returned.sum()).to_numpy(),
        }
    )


def returns_by(records: TagRecords, name: str) -> pd.DataFrame:
    """For a column of the returns, such as "fishery"."""
    returned = records.returns.groupby(name, observed=True, dropna=False)["count"].sum()
    table = returned.rename("returned").reset_index()
    table[name] = table[name].astype(object).fillna("(none)")
    return table.assign(share=table["returned"] / table["returned"].sum())


def liberty_quantiles(records: TagRecords, shares: list[float]) -> np.ndarray:
    """The times at liberty, in years, that these shares of the dated returns do not exceed."""
    liberty = times_at_liberty(records)
    dated = ~np.isnan(liberty) & (records.returns["count"].to_numpy() > 0)
    if not dated.any():
        return np.full(len(shares), np.nan)
    order = np.argsort(liberty[dated])
    cumulative = np.cumsum(records.returns["count"].to_numpy()[dated][order])
    return liberty[dated][order][np.searchsorted(cumulative, np.multiply(shares, cumulative[-1]))]


def _plain(total: float) -> float | int:
    return int(total) if total == int(total) else round(float(total), 6)
