"""A Result as plain text. There is no markup, so a user's text can never be taken for any."""

import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from natmort.inference.result import NOTE, Result
from natmort.report import comparators, display, opening, verdict
from natmort.report.spelling import SPELL_OUT
from natmort.report.text_table import GAP, lay_out

MOST_ROWS = 40
WIDEST = 110
FIT_LINES = 50
# The tables of a tag fit that only an option brings, by the start of their keys.
_ASKED_FOR = ("mixing", "profile", "prior", "models", "sensitivity")
_THE_REST = "F, and every note and check, are in the report and tables that --out DIR saves."
Item = TypeVar("Item")


def show(result: Result) -> None:
    """Print a result, fitted to the terminal's width and encoding."""
    width = max(40, min(shutil.get_terminal_size().columns, WIDEST))
    print(as_text(result, width, sys.stdout.encoding or "utf-8"))


def as_text(result: Result, width: int = 80, encoding: str = "utf-8") -> str:
    page = _Page(width, encoding)
    blocks = _fit_blocks if result.command in opening.TAG_FITS else _blocks
    first = page.paragraph(verdict.verdict_of(result))
    return "\n\n".join("\n".join(block) for block in (first, *blocks(result, page)) if block)


def _blocks(result: Result, page: "_Page") -> Iterator[list[str]]:
    yield page.paragraphs(result.findings)
    # A study's estimates are those of all its steps, too many to read here.
    if result.command != "run":
        rows = result.details.get("shown_rows")
        for grid in display.estimate_grids(result.estimates, MOST_ROWS, rows):
            yield page.table(grid)
    yield _assumptions(result, page)
    yield from _tables(result, page, result.tables)
    yield _totals(result, page)
    yield _notes([*_noted(result), *result.notes], page)
    yield _failures(result, page)
    for name in result.details.get("print", ()):
        yield [page.printable(line, keep="\t") for line in result.files[name].splitlines()]


def _fit_blocks(result: Result, page: "_Page") -> list[list[str]]:
    """M, its assumptions and what the checks said, then whatever else FIT_LINES has room for."""
    lead, noted = opening.leading_findings(result), _noted(result)
    head = [page.paragraphs(lead), *_m_tables(result, page)]
    assumptions, failures = _assumptions(result, page), _failures(result, page)
    first, closing = page.paragraph(verdict.verdict_of(result)), page.paragraph(_THE_REST)
    room = FIT_LINES + 1 - _height([first, *head, assumptions, failures, closing])
    # In order of need. A block that does not fit is cut to its first items.
    notes = _most_of(result.notes, lambda some: _notes([*noted, *some], page), room)
    notes = notes or _notes(noted, page)
    findings = _most_of(result.findings[len(lead) :], page.paragraphs, room - _height([notes]))
    room -= _height([notes, findings])
    totals = _most_of([result], lambda _: _totals(result, page), room)
    asked = _tables(result, page, [key for key in result.tables if key.startswith(_ASKED_FOR)])
    return [*head, findings, *asked, assumptions, totals, notes, failures, closing]


def _height(blocks: Iterable[list[str]]) -> int:
    """With the blank line after each."""
    return sum(len(block) + 1 for block in blocks if block)


def _most_of(
    items: Sequence[Item], block: Callable[[Sequence[Item]], list[str]], room: int
) -> list[str]:
    made = (block(items[:count]) for count in range(len(items), 0, -1))
    return next((lines for lines in made if _height([lines]) <= room), [])


def _m_tables(result: Result, page: "_Page") -> list[list[str]]:
    """Every row of M and of its ratios, since the user's model asked for each."""
    rows = verdict.answer_rows(result)
    beside = comparators.columns(result, rows)
    grid = display.estimate_grid(rows, display.factor_columns(rows), 0, beside)
    words = page.paragraphs([*comparators.in_words(result, rows), opening.data_used(result)])
    ratios = opening.ratio_grids(result, len(result.estimates))
    return [page.table(grid) + words, *map(page.table, ratios)]


def _assumptions(result: Result, page: "_Page") -> list[str]:
    said = [f"{own.name}: {own.value} ({own.source})" for own in result.assumptions]
    return ["Assumptions", *page.paragraphs(said, "- ")] if said else []


def _tables(result: Result, page: "_Page", keys: Iterable[str]) -> Iterator[list[str]]:
    for key in keys:
        table = result.tables[key]
        if table.shown and len(table.frame):
            grid = display.table_grid(table.frame, key, MOST_ROWS)
            yield page.paragraph(table.title) + page.table(grid)


def _totals(result: Result, page: "_Page") -> list[str]:
    numbers = (*display.totals(result), *display.measures_of_fit(result))
    totals = ", ".join(f"{name} {value}" for name, value in numbers)
    return page.paragraph(f"{totals[0].upper()}{totals[1:]}.") if totals else []


def _notes(notes: Sequence[str], page: "_Page") -> list[str]:
    return ["Notes", *page.paragraphs(notes, "- ")] if notes else []


def _noted(result: Result) -> list[str]:
    notes = verdict.with_outcome(result, NOTE)
    return [f"{check.name}: {check.message} {check.remedy}" for check in notes]


def _failures(result: Result, page: "_Page") -> list[str]:
    lines = []
    for check in verdict.failures(result):
        lines += page.paragraph(f"{check.name}: {check.message}", "! ")
        if check.remedy:
            lines += page.paragraph(f"What to do: {check.remedy}", "  ")
    return [f"{display.check_tally(result)}:", *lines] if lines else []


class _Page:
    """Lines of a given width that a given encoding can hold."""

    def __init__(self, width: int, encoding: str) -> None:
        self.width = width
        self.encoding = encoding

    def printable(self, text: str, keep: str = "") -> str:
        """Control characters from a user's file would drive the terminal, so they are dropped."""
        text = "".join(letter if letter.isprintable() or letter in keep else " " for letter in text)
        return text.encode(self.encoding, SPELL_OUT).decode(self.encoding)

    def paragraph(self, text: str, bullet: str = "") -> list[str]:
        # Options and paths stay in one piece, so that they can be copied.
        return textwrap.wrap(
            self.printable(text),
            self.width,
            initial_indent=bullet,
            subsequent_indent=" " * len(bullet),
            break_long_words=False,
            break_on_hyphens=False,
        )

    def paragraphs(self, texts: Iterable[str], bullet: str = "") -> list[str]:
        return [line for text in texts for line in self.paragraph(text, bullet)]

    def table(self, grid: display.Grid) -> list[str]:
        rows = [[self.printable(cell) for cell in row] for row in (grid.headers, *grid.rows)]
        numeric, key, flagged = grid.numeric, list[str](), any(grid.flags)
        if flagged:
            flags = [self.printable(f"! {flag}") if flag else "" for flag in grid.flags]
            used = sum(max(map(len, column)) + GAP for column in zip(*rows, strict=True))
            if used + max(map(len, flags)) > self.width:
                flags, key = self._numbered(grid.flags)
            rows = [[*row, flag] for row, flag in zip(rows, ["flag", *flags], strict=True)]
            numeric = [*numeric, False]
        lines = lay_out(rows, numeric, self.width, flagged)
        if max(map(len, lines), default=0) > self.width and display.INTERVAL in grid.headers:
            # The interval says all that the error does.
            kept = [place for place, header in enumerate(rows[0]) if header != "se"]
            rows = [[row[place] for place in kept] for row in rows]
            lines = lay_out(rows, [numeric[place] for place in kept], self.width, flagged)
        return lines + ([f"... {grid.more}"] if grid.more else []) + key

    def _numbered(self, flags: list[str]) -> tuple[list[str], list[str]]:
        cells, reasons = display.numbered(flags)
        key = [f"!{mark} {why}" for mark, why in enumerate(reasons, 1)]
        lines = self.paragraphs(key) if len(key) <= 3 else self.paragraph("; ".join(key))
        return [cell and f"!{cell}" for cell in cells], lines
