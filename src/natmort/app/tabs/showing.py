"""A result's words, tables and pictures as HTML."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from htmltools import Tag, TagChild, TagList, tags

from natmort.app.calls import Doubt, Table, View
from natmort.app.form.entries import Entries
from natmort.app.form.fields import Field
from natmort.app.form.form import Form
from natmort.app.form.wording import as_sentence, as_words, beside, with_links
from natmort.app.tabs.layout import hint

# A longer table is folded away, and a wider one does not fit beside a figure.
_MOST_ROWS_OPEN, _MOST_COLUMNS_BESIDE = 20, 3


@dataclass(frozen=True)
class Showing:
    form: Form
    entries: Entries

    def fault(self, field: Field | None, message: str, command: str) -> Tag:
        if field is None:
            return tags.div(with_links(self.form, as_sentence(message), command), class_="fault")
        link = tags.a(field.label, href="#", data_field=field.id)
        return tags.div(tags.strong(link, ": "), beside(self.form, field, message), class_="fault")

    def answer(self, view: View, *actions: TagChild) -> TagList:
        """The verdict, M and its figure come first."""
        command = view.call.command
        ages, below = None, None
        if isinstance(view.by_age, Table):
            is_narrow = len(view.by_age.headers) <= _MOST_COLUMNS_BESIDE and not view.answer
            ages, below = (view.by_age, None) if is_narrow else (None, view.by_age)
        lack = None
        if view.by_age and isinstance(view.by_age, str):
            words = with_links(self.form, as_sentence(view.by_age), command)
            lack = hint("There is no M by age yet. ", words)
        main = (self.figure(*own) for own in view.figures[:1])
        return TagList(
            self.verdict(view),
            self._headline(view),
            tags.div(
                tags.div(*map(self.table, view.answer), class_="beside") if view.answer else None,
                tags.div(*main, self.findings(view), lack, *actions, class_="chief"),
                tags.div(self.table(ages), class_="beside") if ages else None,
                class_="pair",
            ),
            self.doubts(view.doubts, command),
            self.table(below) if below else None,
            self.assumptions(view),
        )

    def verdict(self, view: View) -> Tag:
        return tags.p(view.verdict, class_=f"verdict {view.outcome}")

    def _headline(self, view: View) -> Tag | None:
        if view.headline is None:
            return None
        m, about = view.headline
        name = "Adult M" if view.call.command == "prior" else "M"
        return tags.p(
            f"{name} is ", tags.strong(m), " a year ", tags.small(about), class_="headline"
        )

    def findings(self, view: View) -> TagList:
        said = (with_links(self.form, text, view.call.command) for text in view.findings)
        return TagList(*(tags.p(text, class_="finding") for text in said))

    def doubts(self, doubts: Sequence[Doubt], command: str) -> TagList:
        failed = [self._doubt(own, command) for own in doubts if own.outcome != "note"]
        noted = [self._doubt(own, command) for own in doubts if own.outcome == "note"]
        return TagList(
            tags.div(tags.strong("Failed checks"), tags.ul(*failed), class_="warning")
            if failed
            else None,
            tags.details(tags.summary(f"Worth knowing ({len(noted)})"), tags.ul(*noted))
            if noted
            else None,
        )

    def _doubt(self, doubt: Doubt, command: str) -> Tag:
        remedy = (" ", tags.em("What to do: "), with_links(self.form, doubt.remedy, command))
        button = None
        if patch := self.form.changed(self.entries, command, doubt.change):
            refits = self.form.command == "fit" and command not in ("describe", "export")
            button = tags.button(
                "Do this, and fit again" if refits else "Do this",
                type="button",
                data_set=json.dumps(patch),
                data_ask="fit" if refits else None,
            )
        return tags.li(
            tags.strong(f"{doubt.name}: "),
            with_links(self.form, doubt.message, command),
            remedy if doubt.remedy else None,
            " ",
            button,
        )

    def assumptions(self, view: View) -> TagList | None:
        items = [
            tags.li(tags.strong(f"{name}: "), with_links(self.form, value, view.call.command))
            for name, value in view.assumptions
        ]
        return TagList(tags.h2("Assumptions"), tags.ul(*items)) if items else None

    def details(self, view: View) -> TagList:
        notes = [tags.li(with_links(self.form, note, view.call.command)) for note in view.notes]
        return TagList(
            tags.div(*(self.figure(*own) for own in view.figures[1:]), class_="pair"),
            *map(self.table, view.tables),
            tags.ul(*notes, class_="notes") if notes else None,
        )

    def figure(self, caption: str, address: str) -> Tag:
        caption = as_words(self.form, caption)
        return tags.figure(tags.img(src=address, alt="A figure"), tags.figcaption(caption))

    def table(self, table: Table) -> TagChild:
        def cells(kind: str, row: Iterable[str]) -> Iterable[Tag]:
            for cell, numeric in zip_longest(row, table.numeric):
                yield Tag(kind, as_words(self.form, cell), class_="number" if numeric else None)

        title, is_long = as_words(self.form, table.title), len(table.rows) > _MOST_ROWS_OPEN
        rows = (
            tags.tr(*cells("td", row), class_="marked" if marked else None)
            for row, marked in zip_longest(table.rows, table.marked)
        )
        grid = tags.table(
            tags.caption(title) if title and not is_long else None,
            tags.thead(tags.tr(*cells("th", table.headers))),
            tags.tbody(*rows),
        )
        whole = TagList(
            tags.div(grid, class_="cells", tabindex="0"),
            tags.p(with_links(self.form, table.footnote), class_="help"),
        )
        summary = tags.summary(f"{title} ({len(table.rows)} rows)")
        return tags.details(summary, whole) if is_long else whole
