"""A Result, or one of its figures, as R reads it."""

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
import pandas as pd

from natmort.api.result import Result
from natmort.cli.r_bridge.frames import write_array, write_frame
from natmort.inference.storage import plain, to_csv, to_json
from natmort.report import display
from natmort.report.terminal import WIDEST, as_text

_DOTS_PER_INCH = 200
_NUMBERS = ("converged", "released", "returned", "nll", "n_parameters", "aic", "dispersion")
_TEXTS = ("command", "version", "verdict", "findings", "notes", "methods", "references", "files")


def result_reply(
    result: Result, folder: Path, width: int, spell: Callable[[str], str]
) -> dict[str, Any]:
    stored = _store(result, folder)
    result = _reworded(result, spell)
    frames = {
        "estimates": result.estimates,
        "checks": _frame_of(result.checks, "name", "passed", "message", "remedy", "outcome"),
        "assumptions": _frame_of(result.assumptions, "name", "value", "source"),
    }
    covariance = result.covariance
    return {
        "fields": plain({name: getattr(result, name) for name in (*_TEXTS, *_NUMBERS, "settings")}),
        "frames": {name: write_frame(frame, folder) for name, frame in frames.items()},
        "tables": {name: write_frame(table.frame, folder) for name, table in result.tables.items()},
        "covariance": None if covariance is None else write_array(covariance.astype("<f8"), folder),
        "labels": _labels(result.estimates),
        "effective_parameters": result.details.get("effective_parameters"),
        "text": _text(result, width),
        "doubts": _doubts(result),
        "stored": stored,
        "steps_folder": result.details["folder"] if result.command == "run" else "",
    }


def _store(result: Result, folder: Path) -> str:
    """What `load` needs, in one file. R keeps its bytes, so a result outlives its session."""
    with ZipFile(folder / "stored.zip", "w") as archive:
        archive.writestr("result.json", to_json(result))
        for name, table in result.tables.items():
            if table.bulky:
                archive.writestr(f"{name}.csv", to_csv(table.frame).encode("utf-8", "replace"))
    return "stored.zip"


def _reworded(result: Result, spell: Callable[[str], str]) -> Result:
    checks = (
        replace(check, message=spell(check.message), remedy=spell(check.remedy))
        for check in result.checks
    )
    return replace(
        result,
        checks=tuple(checks),
        notes=tuple(map(spell, result.notes)),
        findings=tuple(map(spell, result.findings)),
    )


def _frame_of(records: tuple[Any, ...], *columns: str) -> pd.DataFrame:
    return pd.DataFrame([asdict(record) for record in records], columns=list(columns))


def _labels(estimates: pd.DataFrame) -> list[str]:
    """A name for each row, such as M[size=41-51]."""
    factors = {name: display.factor_columns(rows) for name, rows in estimates.groupby("quantity")}
    labels = []
    for row in estimates.to_dict("records"):
        levels = ((name, display.label(row[name])) for name in factors[row["quantity"]])
        inside = ", ".join(f"{name}={level}" for name, level in levels if level)
        labels.append(f"{row['quantity']}[{inside}]" if inside else row["quantity"])
    return labels


def _text(result: Result, width: int) -> str:
    if result.settings.get("json"):
        return json.dumps(result.details["summary"], indent=2)
    return as_text(result, max(40, min(width, WIDEST)))


def _doubts(result: Result) -> list[str]:
    doubts = [] if result.converged else [display.NOT_CONVERGED]
    for check in result.checks:
        if not check.passed:
            remedy = f"\nWhat to do: {check.remedy}" if check.remedy else ""
            doubts.append(f"The check '{check.name}' failed: {check.message}{remedy}")
    return doubts


def figure_reply(result: Result, name: str | None, folder: Path) -> dict[str, Any]:
    """Plain pixels, since R needs another package to read a PNG or an SVG."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from natmort.report.figures.render import styled

    figure = result.plot(name)
    figure.set_dpi(_DOTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    with styled():
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    return {"pixels": write_array(pixels, folder), "height": height, "width": width}
