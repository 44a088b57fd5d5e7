"""report.html: one page that holds its own figures, and needs no script and no network."""

from base64 import b64encode
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from natmort.inference.result import Result
from natmort.report import comparators, display, verdict
from natmort.report.opening import Opening, opening_of, source_names

MOST_ROWS = 200
TITLES = {
    "cohort": "Natural mortality by age and sex, from cohort analysis",
    "compare": "A comparison of mortality models",
    "conditions": "Corrections for tagging conditions",
    "describe": "The tag data",
    "example": "An example on simulated fish",
    "export": "Natural mortality for an assessment model",
    "fit": "Natural mortality from tags",
    "growth": "Growth from tag returns",
    "impact": "What natural mortality does to reference points",
    "movement": "Movement of tagged fish",
    "power": "The change in natural mortality that a design can detect",
    "prior": "Natural mortality from life history",
    "reporting": "Tag reporting rates",
    "run": "A study of natural mortality",
    "shedding": "Tag shedding",
    "simulate": "Simulated fish",
    "validate": "Bias and coverage on simulated fish",
}
# A table stands with the answer unless its key begins with one of these.
_TABLE_SECTIONS = {
    "data": ("left-out", "releases", "returns", "columns"),
    "sensitivity": ("mixing", "variance", "profile", "influence", "sensitivity"),
}


@dataclass
class Section:
    # The caption and `data:` address of each figure, and the title and cells of each table.
    figures: list[tuple[str, str]] = field(default_factory=list)
    tables: list[tuple[str, display.Grid]] = field(default_factory=list)


@dataclass(frozen=True)
class Chapter:
    """One result, arranged in the order in which the report tells it."""

    result: Result
    # What the command does, and then the user's title or else one that names the data.
    kind: str
    title: str
    opening: Opening
    estimates: list[display.Grid]
    sections: dict[str, Section]


def result_page(result: Result, files: Mapping[str, bytes], study_file: str) -> str:
    """The report of one result, whose figures are among its `files`."""
    return render("result.html", chapter=chapter_of(result, files), study_file=study_file)


def study_page(
    study: Result,
    steps: Mapping[str, Result],
    step_files: Mapping[str, Mapping[str, bytes]],
    study_file: str,
) -> str:
    return render(
        "study.html",
        study=study,
        title=study.settings.get("title") or study.details["title"] or TITLES["run"],
        leading=leading_step(steps),
        chapters={name: chapter_of(step, step_files[name]) for name, step in steps.items()},
        study_file=study_file,
    )


def leading_step(steps: Mapping[str, Result]) -> str:
    """The step whose M opens a study's report: the last of those with the best evidence."""
    ranks = dict.fromkeys(verdict.GIVE_M[:3], 0) | {"prior": 1, "export": 2}
    return min(reversed(list(steps)), key=lambda name: ranks.get(steps[name].command, 3))


def chapter_of(result: Result, files: Mapping[str, bytes], most: int = MOST_ROWS) -> Chapter:
    sections: dict[str, Section] = defaultdict(Section)
    if files:
        _add_figures(sections, result, files)
    for key, table in result.tables.items():
        if key == "rests_on" and len(table.frame):
            grid = comparators.rests_on_grid(table.frame)
            sections["sensitivity"].tables.insert(
                0, ("M per year when one assumption changes", grid)
            )
        elif table.shown and len(table.frame):
            homes = (name for name, starts in _TABLE_SECTIONS.items() if key.startswith(starts))
            grid = display.table_grid(table.frame, key, most)
            sections[next(homes, "answer")].tables.append((table.title, grid))
    estimates = display.estimate_grids(result.estimates, most, result.details.get("shown_rows"))
    kind = TITLES.get(result.command, result.command)
    about = [result.settings["stock"]] if result.settings.get("stock") else source_names(result)
    title = result.settings.get("title") or ": ".join([kind, *about[:1]])
    return Chapter(result, kind, title, opening_of(result), estimates, sections)


def _add_figures(sections: dict[str, Section], result: Result, files: Mapping[str, bytes]) -> None:
    from natmort.report.figures.render import plates_of

    for place, plate in enumerate(plates_of(result)):
        # As an image, an SVG can run no script and share no id with another.
        if svg := files.get(f"figures/{plate.name}.svg"):
            address = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
            sections[plate.section if place else "main"].figures.append((plate.caption, address))


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("natmort.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(display=display, verdict=verdict)
    return environment
