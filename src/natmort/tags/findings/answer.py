"""What a tag fit found, in sentences."""

from typing import Any

import numpy as np
import pandas as pd

from natmort.inference.result import BASIS, PRIOR, SHAPE, TAGS
from natmort.tags.findings.change import SIGNIFICANCE, Comparison
from natmort.tags.findings.quantities import label_of, level_name

_MOST_RATIOS_SAID = 4
_FROM = {SHAPE: "; from an assumed shape", PRIOR: "; mostly from the prior"}


def _interval(row: pd.Series) -> str:
    doubt = "; marked" if row["flag"] else ""
    doubt += _FROM.get(row.get(BASIS), "")
    return f"95% interval {row['lower']:.3g} to {row['upper']:.3g}{doubt}"


def describe_m(rows: pd.DataFrame, labels: list[str], *, exact_reporting: bool = False) -> str:
    """`rows` are those of M, and `labels` theirs. The first numbers are the most trustworthy."""
    end = (
        ", if the reporting rate is exactly right: it has no stated error"
        if exact_reporting
        else ""
    )

    def said(place: int) -> str:
        row, where = rows.iloc[place], labels[place].removeprefix("M").strip()
        return f"{row['estimate']:.3g} a year{f' for {where}' if where else ''} ({_interval(row)})"

    estimates, marked = rows["estimate"].to_numpy(), (rows["flag"] != "").to_numpy()
    from_tags = (rows[BASIS] == TAGS).to_numpy() if BASIS in rows else np.ones(len(rows), bool)
    best = next(own for own in (~marked & from_tags, ~marked, marked) if own.any())
    among = np.flatnonzero(best)
    low, high = among[estimates[among].argmin()], among[estimates[among].argmax()]
    if estimates[high] < 1.001 * estimates[low]:
        text = f"M is {said(low)}{end}."
    elif estimates[low] == estimates.min() and estimates[high] == estimates.max():
        text = f"M is highest at {said(high)}, and lowest at {said(low)}{end}."
    else:
        text = f"M is {said(high)}, and {said(low)}{end}."
    for which, kind in (
        (~best & ~marked, "mostly from an assumed shape or a prior"),
        (~best & marked, "marked"),
    ):
        others = np.sort(estimates[which])
        span = " to ".join(dict.fromkeys(f"{own:.3g}" for own in [*others[:1], *others[-1:]]))
        if len(others) > 1:
            text += f" {len(others)} rows are {kind}, and give {span}."
        elif len(others):
            text += f" One row is {kind}, and gives {span}."
    return text


def describe_test(comparison: Comparison, test: dict[str, Any], ratios: pd.DataFrame) -> str:
    rate, factor, p_value = comparison.rate, comparison.factor, test["p_value"]
    differs = p_value < SIGNIFICANCE
    if differs:
        text = f"{rate} differs by {factor}"
    elif comparison.of_classes:
        text = f"{rate} could be the same at every {factor}"
    else:
        text = f"{rate} shows no clear change by {factor}"
    text += " (p < 0.001)" if p_value < 0.001 else f" (p = {p_value:.2g})"
    is_listed = not comparison.of_classes and len(ratios) <= _MOST_RATIOS_SAID
    if is_listed:
        text += f": {'; '.join(_ratio(factor, row) for _, row in ratios.iterrows())}"
    elif (ratios["flag"] != "").any():
        text += ", but that test rests on marked rows"
    # Several ratios, each with its interval, say more than one figure for them all would.
    if differs or (is_listed and len(ratios) > 1):
        return f"{text}."
    return f"{text}. {_missed(comparison, test['detectable_ratio'], len(ratios))}"


def _ratio(factor: str, row: pd.Series) -> str:
    levels = row.drop(["quantity", "relative_to"]).loc[:"estimate"].iloc[:-1].dropna()
    return (
        f"for {label_of('', levels.to_dict())} it is {row['estimate']:.3g} times that for "
        f"{level_name(factor, row['relative_to'])} ({_interval(row)})"
    )


def _missed(comparison: Comparison, detectable: float, ratios: int) -> str:
    if detectable > 10:
        return "Even a tenfold difference could have been missed."
    each = " in any one class or level" if ratios > 1 else ""
    each = " from one class to the next" if comparison.of_classes else each
    size = f"A rise of under {detectable - 1:.0%}, or a fall of under {1 - 1 / detectable:.0%},"
    if detectable > 2:
        size = f"A difference of under {detectable:.1f}-fold"
    return f"{size}{each} could well have been missed."


def describe_loss(losses: pd.DataFrame) -> str:
    row = losses.iloc[0]
    return (
        f"Of fish tagged at {row['length']:g} cm, {row['estimate']:.0%} more were lost at tagging "
        f"than of the median fish (95% interval {row['lower']:.0%} to {row['upper']:.0%}). That is "
        "kept out of M, but tags cannot tell it from a real, high M of small fish."
    )


def describe_variance(shares: pd.DataFrame) -> str:
    mean = shares.drop(columns="of").mean().sort_values(ascending=False)
    listed = ", ".join(f"{name} {share:.0%}" for name, share in mean.items())
    return f"On average the variance of M comes from: {listed}."
