"""The page's frame, and its small pieces."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from htmltools import Tag, TagChild, TagList, tags
from shiny import ui

from natmort._version import __version__
from natmort.app.form.entries import InUse
from natmort.app.guard import TOO_LARGE
from natmort.data.files.limits import MAX_BYTES


def page(*tabs: Tag) -> Tag:
    opener = tags.input(type="file", id="open", accept=".toml")
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="icon", href="data:,"),
            tags.link(rel="stylesheet", href="static/page.css"),
            tags.script(src="static/page.js", type="module"),
        ),
        tags.header(
            tags.h1("natmort ", tags.small(__version__)),
            tags.nav(
                tags.a("From life history", href="#life", id="to_life"),
                tags.a("From tags", href="#tags", id="to_tags"),
                aria_label="Evidence",
            ),
            button("Load the example", id="example", data_ask="example"),
            tags.label("Open a study", opener, class_="button"),
            button("Save as a study", id="save", data_ask="save"),
        ),
        tags.main(
            tags.div(id="notice", role="status"),
            *tabs,
            data_most_bytes=MAX_BYTES,
            data_too_large=TOO_LARGE,
        ),
        title="natmort",
        lang="en",
    )


def button(words: str, **attributes: Any) -> Tag:
    return tags.button(words, attributes, type="button")


def part(id: str, **attributes: Any) -> Tag:
    """An element that the server fills."""
    return tags.div(attributes, id=id)


def hint(*text: TagChild) -> Tag:
    return tags.p(*text, class_="hint")


def copyable(id: str, title: str, text: str) -> Tag:
    copy = button("Copy", data_copy=id, aria_label=f"Copy: {title}")
    return tags.div(tags.div(tags.h3(title), copy), tags.pre(text, id=id), class_="copyable")


def in_use(settings: Sequence[InUse]) -> TagChild:
    items = (
        tags.li(
            tags.span(tags.a(own.label, href="#", data_field=own.id), f" {own.value}"),
            button(
                "×",
                aria_label=f"Clear {own.label}",
                title="Clear",
                data_set=json.dumps(dict.fromkeys(own.controls, "")),
            ),
        )
        for own in settings
    )
    return TagList(tags.h2("In use"), tags.ul(*items)) if settings else None


def ticks(id: str, options: Mapping[str, str]) -> Tag:
    """Boxes that put their values among the lines of the control `id`."""
    boxes = (
        tags.label(tags.input(type="checkbox", value=value, data_line_of=id), f" {words}")
        for value, words in options.items()
    )
    return tags.div(*boxes, class_="ticks")


def options(values: Sequence[str], unset: str) -> TagList:
    return TagList(tags.option(unset, value=""), *(tags.option(own, value=own) for own in values))
