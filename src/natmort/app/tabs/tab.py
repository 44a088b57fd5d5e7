"""What the two tabs do alike."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from htmltools import TagChild, TagList
from shiny import Session, reactive

from natmort.app.calls import Call, Fault, Plan, Table, View
from natmort.app.desk import Desk
from natmort.app.form.entries import Answers, Entries
from natmort.app.form.fields import Field, Patch, Steps
from natmort.app.form.form import Form
from natmort.app.form.wording import beside
from natmort.app.tabs import layout
from natmort.app.tabs.following import Following
from natmort.app.tabs.showing import Showing
from natmort.app.tabs.takeaway import USUAL_MODEL, Finished, Takeaway
from natmort.errors import InputError


@dataclass
class Screen:
    """All that a tab shows but for its fields."""

    # The HTML inside some elements, by id.
    parts: dict[str, str] = field(default_factory=dict)
    # The errors, by the id of their field, and which of its controls are at fault.
    faults: dict[str, str] = field(default_factory=dict)
    bad_controls: list[str] = field(default_factory=list)
    # Words for the style sheet and the script, such as "behind" and "fitting".
    states: list[str] = field(default_factory=list)

    def put(self, id: str, *content: TagChild) -> None:
        self.parts[id] = str(TagList(*content))


class Tab:
    form: ClassVar[Form]
    # Those of the form's fields that are for the lines, and so do not change the answer.
    lines_fields: ClassVar[Sequence[Field]]

    def __init__(self, session: Session, desk: Desk, entries: Callable[[], Entries]) -> None:
        self.desk, self.entries, form = desk, entries, self.form
        own = [field for field in form.fields if field not in self.lines_fields]
        self.answers = reactive.calc(lambda: form.read(entries(), own))
        self.for_lines = reactive.calc(lambda: form.read(entries(), self.lines_fields))
        self.model = Following(desk.quick, "contents.of_assessment", self._model_to_read)
        self.takeaway = Takeaway(session, form, desk.quick, entries, self.for_lines, self.finished)

    def plan(self) -> Plan:
        raise NotImplementedError

    def finished(self) -> Finished | None:
        """The result, if it is of what the fields have now."""
        raise NotImplementedError

    def refusals(self) -> Iterable[Fault | View | Table | None]:
        """What the commands made of the fields as they are now."""
        raise NotImplementedError

    def draw(self, screen: Screen, showing: Showing, faults: list[TagChild]) -> None:
        raise NotImplementedError

    async def example(self) -> Patch:
        raise NotImplementedError

    def opened(self, steps: Steps) -> Patch:
        """What the controls must have to repeat a study."""
        main, export = steps.get(self.form.command), steps.get("export", {})
        if main is None:
            raise InputError("it has no step of fit or prior, and those are what the page runs")
        for command in steps.keys() - {own.scope.command for own in self.form.by_id.values()}:
            raise InputError(f"it has a step of {command}, which the page does not run")
        if export.get("result") == f"@{self.form.command}":
            del export["result"]
        if export.get("assessment") == main.get("assessment"):
            export.pop("assessment", None)
        if export.get("to") == USUAL_MODEL and not ("assessment" in main or "into" in export):
            del export["to"]
        return self.form.filled(steps)

    def to_save(self) -> Plan | Fault:
        if self.answers().faults or self.for_lines().faults:
            return Fault("Nothing was saved, since some fields are marked in red; mend them first")
        if self.answers().uploading or not self.answers().in_use:
            return Fault("There is nothing to save yet")
        finished = self.finished()
        plan = finished.plan if finished else self.plan()
        return (*plan, self.takeaway.export(plan))

    def screen(self) -> Screen:
        screen, name = Screen(), self.form.name
        showing = Showing(self.form, self.entries())
        both = (self.answers(), self.for_lines())
        faults = self._mark(
            screen, showing, self.answers(), [self.model.current(), *self.refusals()]
        )
        of_lines = self._mark(screen, showing, self.for_lines(), [self.takeaway.lines.current()])
        screen.put(f"{name}_in_use", layout.in_use([one for own in both for one in own.in_use]))
        model = self.model.current()
        screen.put(
            f"{name}_assessment_view", showing.table(model) if isinstance(model, Table) else None
        )
        for id, part in self.takeaway.parts(showing, of_lines).items():
            screen.put(f"{name}_{id}", part)
        if self.takeaway.lines.is_behind:
            screen.states.append("lines-behind")
        self.draw(screen, showing, faults)
        return screen

    def _mark(
        self, screen: Screen, showing: Showing, answers: Answers, outcomes: Iterable[object]
    ) -> list[TagChild]:
        """Put each error beside its field, and give them all as a list."""
        found: list[tuple[Field | None, str, str]] = [
            (self.form.by_id[id], message, "") for id, message in answers.faults.items()
        ]
        calls = (*self.plan(), self.takeaway.export(self.plan()))
        for fault in (own for own in outcomes if isinstance(own, Fault)):
            for message in (fault.message, *fault.others):
                own = self.form.blamed(Fault(message, fault.command), calls)
                found.append((own, message, fault.command))
        listed: dict[str, TagChild] = {}
        for own, message, command in found:
            if own:
                screen.faults.setdefault(own.id, str(beside(self.form, own, message)))
            listed.setdefault(own.id if own else message, showing.fault(own, message, command))
        screen.bad_controls += answers.bad_controls
        return list(listed.values())

    def _model_to_read(self) -> tuple[Call] | None:
        model = self.answers().uploads[self.form.command].get("assessment")
        return (Call(self.form.command, uploads={"assessment": model}),) if model else None
