"""The tab "From tags": the files are read as they arrive, and the commands run when asked."""

import tempfile
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from htmltools import Tag, TagChild, tags
from shiny import Session, reactive
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response

from natmort.api.commands import COMMANDS
from natmort.app.calls import RESULTS, Call, Contents, Fault, Plan, View
from natmort.app.desk import Desk, Fit
from natmort.app.form.entries import Entries
from natmort.app.form.fields import Patch, Steps
from natmort.app.tabs import layout, previews, tags_views
from natmort.app.tabs.following import Following
from natmort.app.tabs.showing import Showing
from natmort.app.tabs.tab import Screen, Tab
from natmort.app.tabs.tags_form import FILES, FORM, LINES, OF_THE_FILE
from natmort.app.tabs.takeaway import Finished
from natmort.errors import InputError
from natmort.settings import flag_of

_READING = layout.hint("Reading…")


class Tags(Tab):
    form, lines_fields = FORM, LINES

    def __init__(self, session: Session, desk: Desk, entries: Callable[[], Entries]) -> None:
        super().__init__(session, desk, entries)
        self.contents = Following(desk.quick, "contents.of_tags", self._to_preview)
        self.reading = Following(desk.quick, "running.describe", self._to_describe)
        self._report_address = session.dynamic_route("report", self._report)
        self._fit, self._news = reactive.Value(desk.fit), reactive.Value(object())
        desk.watchers.append(self._hear_of_fit)
        session.on_ended(lambda: desk.watchers.remove(self._hear_of_fit))

    def _hear_of_fit(self) -> None:
        self._fit.set(self.desk.fit)
        self._news.set(object())

    def plan(self) -> Plan:
        answers, fit = self.answers(), self._main()
        sides = []
        for command in answers.measured.values():
            own = answers.call(command, out=command)
            if "tags" not in own.uploads:
                shared = _only(fit, _shared_with(command))
                typed, uploads = {**shared.typed, **own.typed}, {**shared.uploads, **own.uploads}
                own = replace(own, typed=typed, uploads=uploads)
            sides.append(own)
        return (*sides, replace(fit, earlier=dict(answers.measured)))

    def _main(self) -> Call:
        fit = self.answers().call("fit")
        if "returns_sheet" in fit.typed and "tags" in fit.uploads:
            return replace(fit, uploads={"returns": fit.uploads["tags"], **fit.uploads})
        return fit

    def _to_describe(self) -> tuple[Call] | None:
        call = replace(_only(self._main(), OF_THE_FILE), command="describe")
        return (call,) if "tags" in call.uploads and not self.answers().uploading else None

    def _to_preview(self) -> tuple[Call, Any] | None:
        """The lists offer every fish, whichever are chosen."""
        if (wanted := self._to_describe()) is None:
            return None
        settings = COMMANDS["describe"].settings.model_fields.items()
        call = _only(
            wanted[0], [name for name, own in settings if flag_of(own).group != "Selection"]
        )
        return call, previews.roles("returns" in call.uploads)

    def start_fit(self) -> None:
        if not self._main().uploads.keys() & {"tags", "assessment"}:
            self.desk.failure = (self.plan(), Fault("--tags: choose the file of your tags first"))
        elif self.answers().are_ready:
            own = {
                id for field in FORM.fields if field not in LINES for id in field.every_control()
            }
            self.desk.start_fit(self.plan(), {id: self.entries().values.get(id, "") for id in own})
        self._hear_of_fit()

    def finished(self) -> Finished | None:
        fit = self._fit()
        if fit is None or fit.plan != self.plan() or not self.answers().are_ready:
            return None
        return Finished(fit.plan, fit.views[-1], fit.folder)

    def refusals(self) -> Iterable[Fault | View | None]:
        plan, fault = self.desk.failure or ((), None)
        return [self.reading.current(), fault if plan == self.plan() else None]

    def draw(self, screen: Screen, showing: Showing, faults: list[TagChild]) -> None:
        self._draw_reading(screen, showing)
        self._news()
        fit, state = self._fit(), faults
        if self.desk.is_fitting:
            screen.states.append("fitting")
            state = [tags.progress(aria_label="Fitting"), tags.p(self.desk.progress())]
        elif not (fit or faults):
            state = [layout.hint("Give the files and what is known. Then press Fit.")]
        if fit and not self.finished():
            screen.states.append("stale")
            state = [tags_views.stale(showing, fit), *state]
        elif fit:
            screen.states.append("answered")
        screen.put("tags_state", *state)
        if fit:
            self._draw_fit(screen, showing, fit)

    def _draw_reading(self, screen: Screen, showing: Showing) -> None:
        contents, view = self.contents.latest(), self.reading.latest()
        is_reading = self.contents.is_behind or self.reading.is_behind or self.answers().uploading
        parts = previews.parts(contents if isinstance(contents, Contents) else Contents())
        parts |= {"tags_files_view": None, "tags_read_view": None}
        if isinstance(view, View):
            parts |= tags_views.reading(showing, view)
        elif isinstance(view, Fault) and not is_reading:
            # It is beside its field already, in one of the two steps.
            field = FORM.blamed(view, [replace(self._main(), command=view.command)])
            box = showing.fault(field, view.message, view.command)
            parts["tags_files_view"] = None if field in FILES else box
            parts["tags_read_view"] = box if field in (*FILES, None) else None
        if is_reading:
            screen.states.append("reading")
            parts["tags_files_view"] = _READING
        if contents is None:
            waiting = _READING if is_reading else layout.hint("Give a tag file first.")
            parts["tags_column_list"] = parts["tags_reporting_high_reward_list"] = waiting
        for id, part in parts.items():
            screen.put(id, part)

    def _draw_fit(self, screen: Screen, showing: Showing, fit: Fit) -> None:
        def report(view: View, words: str) -> Tag:
            address = f"{self._report_address}&fit={fit.folder.name}&step={view.call.out}"
            return tags.a(words, href=address, target="_blank")

        *sides, main = fit.views
        bar = self.takeaway.bar(report(main, "Full report"))
        screen.put("tags_view", showing.answer(main, bar))
        more = tags.details(tags.summary("More tables and notes of the fit"), showing.details(main))
        studies = (
            tags_views.side_study(showing, view, report(view, "Its full report")) for view in sides
        )
        screen.put("tags_details", *studies, more)

    def _report(self, request: Request) -> Response:
        fit, asked = self.desk.fit, request.query_params
        step = asked.get("step", RESULTS)
        if not (fit and asked.get("fit") == fit.folder.name and step in (c.out for c in fit.plan)):
            return PlainTextResponse("That fit has been replaced.", 404)
        return FileResponse(
            fit.folder / step / "report.html", headers={"Cache-Control": "no-store"}
        )

    async def example(self) -> Patch:
        folder = Path(tempfile.mkdtemp(dir=self.desk.folder))
        if isinstance(made := await self.desk.quick.run("studies.example_tags", folder), Fault):
            raise InputError(made.message)
        (path, settings), upload = made, uuid4().hex
        self.desk.received[upload][path.name] = path
        files = {FILES[0].id: {"upload": upload, "names": [path.name]}}
        return FORM.filled({"fit": settings}) | files

    def opened(self, steps: Steps) -> Patch:
        fit = steps["fit"]
        for command in steps.keys() - {"fit", "export"}:
            side, shared = steps[command], _shared_with(command)
            if side.get("tags", fit.get("tags")) != fit.get("tags"):
                continue
            for name in shared:
                if side.pop(name, None) != fit.get(name):
                    raise InputError(f"{command} and fit differ in {name}, and the page has one")
        if "returns_sheet" in fit and fit.get("returns") == fit.get("tags"):
            fit.pop("returns", None)
        return super().opened(steps)


def _shared_with(command: str) -> list[str]:
    """The settings of the fit that a side study of the same file has too."""
    known = COMMANDS[command].settings.model_fields
    return [name for name in (*OF_THE_FILE, "assessment") if name in known and "tags" in known]


def _only(call: Call, names: Collection[str]) -> Call:
    typed = {name: own for name, own in call.typed.items() if name in names}
    uploads = {name: own for name, own in call.uploads.items() if name in names}
    return replace(call, typed=typed, uploads=uploads)
