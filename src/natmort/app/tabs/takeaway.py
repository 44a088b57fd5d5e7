"""What goes with every result: its download, its lines for an assessment, and how to repeat it."""

import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from uuid import uuid4

from htmltools import Tag, TagChild, TagList, tags
from shiny import Session
from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response

from natmort.app import repeat
from natmort.app.calls import LINES, RESULTS, Call, Plan, View
from natmort.app.form.defined import defined, folded, the_rest
from natmort.app.form.entries import Answers, Entries
from natmort.app.form.fields import Choice, Field, Picks, Say, Scope
from natmort.app.form.form import Form
from natmort.app.tabs import layout
from natmort.app.tabs.following import Following
from natmort.app.tabs.showing import Showing
from natmort.app.worker import Worker
from natmort.settings import flag_of

USUAL_MODEL = "ss3"
_PROGRAMS = {
    "": "Default: the model given, or SS3",
    "ss3": "Stock Synthesis (SS3)",
    "mfcl": "MULTIFAN-CL",
    "sam": "SAM",
    "table": "Any other: a table",
}
_FIRST = ("to", "model_year_months", "where", "length_at_age")


@dataclass(frozen=True)
class Finished:
    plan: Plan
    view: View
    # Where the results are saved already, if they take too long to make again.
    folder: Path | None = None


def lines_fields(tab: str) -> list[Field]:
    scope = Scope(f"{tab}_lines", "export")
    first = [
        Choice(scope, "to", "Assessment program", _PROGRAMS, help=""),
        defined(scope, "model_year_months", "3 for a model whose years are quarters."),
        defined(scope, "length_at_age", "Only for M by size, where growth has no T0."),
        Picks(scope, "where", "Which M", help="Tick the one that the lines are for."),
    ]
    settings = scope.settings.model_fields.items()
    unused = [name for name, own in settings if flag_of(own).group in ("Reading", "Output")]
    return [*first, *the_rest(scope, first, ("result", "assessment", "growth", *unused))]


def panel(tab: str, fields: Sequence[Field], say: Say) -> Tag:
    """It is shown only while there is a result."""
    return tags.div(
        tags.h2("Lines for an assessment", id=f"{tab}_export", tabindex="-1"),
        tags.div(*(own.tag(say) for own in fields if own.setting in _FIRST), class_="columns"),
        folded((own for own in fields if own.setting not in _FIRST), say),
        layout.part(f"{tab}_lines", class_="of-lines"),
        layout.part(f"{tab}_details"),
        layout.part(f"{tab}_repeat", class_="of-lines", tabindex="-1"),
        class_="takeaway",
    )


class Takeaway:
    def __init__(
        self,
        session: Session,
        form: Form,
        worker: Worker,
        entries: Callable[[], Entries],
        answers: Callable[[], Answers],
        finished: Callable[[], Finished | None],
    ) -> None:
        self.name, self.worker, self.answers, self.finished = form.name, worker, answers, finished
        self.entries = entries
        self.lines = Following(worker, "running.lines", self._wanted)
        # Shiny awaits a handler that needs it, though its annotation does not say so.
        self._address = session.dynamic_route(f"{form.name}_download", self._download)  # type: ignore[arg-type]

    def export(self, plan: Plan) -> Call:
        """The model that gave the inputs is the one that the lines are for."""
        call = self.answers().call("export", earlier={"result": RESULTS}, out=LINES)
        model = {name: own for name, own in plan[-1].uploads.items() if name == "assessment"}
        program = {} if model or "into" in call.uploads else {"to": USUAL_MODEL}
        return replace(call, typed={**program, **call.typed}, uploads={**call.uploads, **model})

    def _wanted(self) -> tuple[Call, Plan, Path | None] | None:
        finished = self.finished()
        if finished is None or not self.answers().are_ready:
            return None
        return self.export(finished.plan), finished.plan, finished.folder

    def bar(self, *links: TagChild) -> Tag:
        download = tags.a("Download", href=self._address, download="", class_="button primary")
        finished, choice = self.finished(), {"without inputs": "Leave my uploaded files out of it"}
        has_files = finished and any(call.uploads for call in finished.plan)
        return tags.div(
            download,
            layout.ticks(f"{self.name}_download", choice) if has_files else None,
            tags.a("Lines for an assessment", href="#", data_field=f"{self.name}_export"),
            *links,
            tags.a("Repeat it", href="#", data_field=f"{self.name}_repeat"),
            id=f"{self.name}_bar",
            class_="bar",
        )

    def parts(self, showing: Showing, faults: list[TagChild]) -> dict[str, TagChild]:
        if (finished := self.finished()) is None:
            return {}
        view, levels = self.lines.latest(), finished.view.levels
        choices = {
            f"{name}={level}": f"{name.replace('_', ' ')} {level}"
            for name in levels
            for level in levels[name]
        }
        lines: TagChild = layout.hint("Working…")
        if isinstance(view, View):
            # The result's own checks are above, and the lines repeat their names.
            known = {own.name for own in finished.view.doubts}
            lines = TagList(
                showing.findings(view),
                showing.doubts([own for own in view.doubts if own.name not in known], "export"),
                layout.copyable(f"{self.name}_lines_text", "To paste", view.lines)
                if view.lines
                else TagList(*map(showing.table, view.answer)),
                showing.details(view),
            )
        calls = [*finished.plan, *([view.call] if isinstance(view, View) else [])]
        return {
            "lines_where_list": layout.ticks(f"{self.name}_lines_where", choices),
            "lines": TagList(layout.hint("There are no lines yet."), *faults) if faults else lines,
            "repeat": self._repeat(calls),
        }

    def _repeat(self, calls: Sequence[Call]) -> TagList:
        shell = "PowerShell" if os.name == "nt" else "a terminal"
        ways = {
            "command": (f"In {shell}", repeat.as_command),
            "python": ("In Python", repeat.as_python),
            "r": ("In R", repeat.as_r),
        }
        return TagList(
            tags.h2("Repeat it"),
            layout.hint("Unzip the download, and run any of these in its folder."),
            *(
                layout.copyable(f"{self.name}_{way}", title, write(calls))
                for way, (title, write) in ways.items()
            ),
        )

    async def _download(self, request: Request) -> Response:
        if (finished := self.finished()) is None:
            return PlainTextResponse("There is no result of what the page has now.", 404)
        archive = Path(tempfile.gettempdir(), f"{uuid4().hex}.zip")
        export = self.export(finished.plan) if self.answers().are_ready else None
        with_inputs = not self.entries().text(f"{self.name}_download")
        work = ("running.pack", export, finished.plan, finished.folder, archive, with_inputs)
        if fault := await self.worker.run(*work):
            return PlainTextResponse(fault.message, 500)
        return FileResponse(
            archive,
            filename=f"natmort-{finished.plan[-1].command}.zip",
            headers={"Cache-Control": "no-store"},
            background=BackgroundTask(archive.unlink),
        )
