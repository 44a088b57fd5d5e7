"""What stands beside a result's M: the assessment's M, the prior, and M under other assumptions."""

import numpy as np
import pandas as pd

from natmort.inference.result import BASIS, Result
from natmort.report import display

AS_FITTED = "as fitted"
OTHER_ASSUMPTIONS, ASSESSMENT = "other assumptions", "assessment"


def frame(result: Result, key: str) -> pd.DataFrame | None:
    table = result.tables.get(key)
    return table.frame if table is not None and len(table.frame) else None


def assessment_curves(result: Result) -> dict[str, pd.DataFrame]:
    """The assessment's M by sex, or under an empty name where the sexes have the same."""
    table = frame(result, "assessment_m")
    if table is None:
        return {}
    sexes = table["sex"].map(display.label) if "sex" in table else np.full(len(table), "")
    curves = {str(sex): rows for sex, rows in table.groupby(sexes, sort=False)}
    first, *others = curves.values()
    same = all(len(own) == len(first) and np.allclose(own["m"], first["m"]) for own in others)
    return {"": first} if same else curves


def assessment_at(curve: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """Its M at each row's age or length; NaN where a row has neither and M is not constant."""
    if np.ptp(curve["m"].to_numpy()) < 1e-9:
        return np.full(len(rows), curve["m"].iloc[0])
    if "age_class" in rows and "age_to" in rows:
        # A class's row has only its first age, so take the mean through it.
        start, end = rows["age"].to_numpy(float), rows["age_to"].to_numpy(float)
        end = np.where(np.isnan(end), np.maximum(start, curve["age"].max()), end)
        ages, known = np.linspace(start, end, 25), curve.sort_values("age")
        if "size_class" not in rows and np.isfinite(ages).all():
            return np.asarray(np.interp(ages, known["age"], known["m"]).mean(axis=0))
    for axis in ("length", "age") if "size_class" in rows else ("age", "length"):
        if axis in rows and axis in curve and rows[axis].notna().any():
            known = curve.dropna(subset=axis).sort_values(axis)
            if len(known):
                return np.interp(rows[axis].to_numpy(float), known[axis], known["m"])
    return np.full(len(rows), np.nan)


def prior_alone(result: Result) -> pd.Series | None:
    table = frame(result, "prior")
    return None if table is None else table[table["source"] == "prior alone"].iloc[0]


def columns(result: Result, rows: pd.DataFrame) -> pd.DataFrame:
    """Text cells for these rows of M, with a column for each thing that is known."""
    cells = pd.DataFrame(index=rows.index)
    if BASIS in rows:
        cells["from"] = rows[BASIS]
    refits = frame(result, "rests_on")
    if refits is not None:
        spans = refits.groupby("row", sort=False)["estimate"].agg(["min", "max"])
        # Its rows are those of M, in their order.
        others = refits.loc[refits["change"] != AS_FITTED, "estimate"]
        if len(spans) == len(rows) and others.notna().any():
            cells[OTHER_ASSUMPTIONS] = list(map(display.interval, spans["min"], spans["max"]))
    for sex, curve in assessment_curves(result).items():
        if np.isfinite(values := assessment_at(curve, rows)).any():
            cells[f"{ASSESSMENT} {sex}".strip()] = list(map(display.number, values))
    return cells


def in_words(result: Result, rows: pd.DataFrame) -> list[str]:
    """What has no place in a row, and what the added columns mean."""
    said = _yearly_shares(result.estimates)
    if (refits := frame(result, "rests_on")) is not None:
        worked = refits["estimate"].notna().groupby(refits["change"], sort=False).all()
        worked = worked.drop(AS_FITTED)
        if worked.any():
            changes = "; or ".join(worked.index[worked])
            said.append(f"Other assumptions: the range of M with {changes}.")
        if not worked.all():
            said.append(f"M could not be refitted with {'; or '.join(worked.index[~worked])}.")
    if (prior := prior_alone(result)) is not None:
        said.append(
            f"The prior for adult M is {display.number(prior['estimate'])} a year "
            f"({display.interval(prior['lower'], prior['upper'])}), and is part of this fit."
        )
    for sex, curve in assessment_curves(result).items():
        if not np.isfinite(assessment_at(curve, rows)).any():
            span = display.interval(curve["m"].min(), curve["m"].max())
            said.append(f"The assessment's {sex} M is {span} a year.".replace("  ", " "))
    return said


def _yearly_shares(estimates: pd.DataFrame) -> list[str]:
    """What coastal programmes report, where one number serves for all fish."""
    shares = []
    for quantity, name in (("survival", "survival"), ("exploitation", "exploitation rate")):
        rows = estimates[estimates["quantity"] == quantity]
        if len(rows) == 1:
            row = rows.iloc[0]
            mark = f"; marked: {row['flag']}" if row["flag"] else ""
            span = display.interval(row["lower"], row["upper"])
            shares.append(f"{name} {display.number(row['estimate'])} ({span}{mark})")
    return [f"Yearly {'; '.join(shares)}."] if shares else []


def rests_on_grid(refits: pd.DataFrame) -> display.Grid:
    """A row for each M, and a column for each change."""
    changes = [change for change in refits["change"].unique() if change != AS_FITTED]
    rows, flags = [], []
    for name, own in refits.groupby("row", sort=False):
        m = dict(zip(own["change"], map(display.number, own["estimate"]), strict=True))
        outside = own.loc[own["outside"].astype(bool), "change"].tolist()
        interval = display.interval(own["lower"].iloc[0], own["upper"].iloc[0])
        moved = [(m.get(change) or "no fit") + " !" * (change in outside) for change in changes]
        rows.append([str(name), m.get(AS_FITTED, ""), interval, *moved])
        flags.append("moves outside its interval" if outside else "")
    headers = ["", AS_FITTED, display.INTERVAL, *changes]
    return display.Grid(headers, rows, [False] + [True] * (len(headers) - 1), flags)
