"""What the tab "From tags" shows beside its answer."""

import json

from htmltools import Tag, TagChild, TagList, tags

from natmort.app.calls import View
from natmort.app.desk import Fit
from natmort.app.tabs import layout
from natmort.app.tabs.showing import Showing


def reading(showing: Showing, view: View) -> dict[str, TagChild]:
    """A description of the tags, by the id of the element that each part goes into."""
    failed = [own.name for own in view.doubts if own.outcome != "note"]
    warning = tags.p(f"See the next step for: {', '.join(failed)}.", class_="warning")
    folded = tags.details(tags.summary("How it was read"), showing.details(view))
    findings = showing.findings(view)
    return {
        "tags_files_view": TagList(findings, warning if failed else None),
        "tags_read_view": TagList(findings, showing.doubts(view.doubts, "describe"), folded),
    }


def side_study(showing: Showing, view: View, report: Tag) -> TagList:
    return TagList(
        tags.h2(f"The {view.call.command} study"),
        showing.verdict(view),
        showing.findings(view),
        showing.doubts(view.doubts, view.call.command),
        *(showing.figure(*own) for own in view.figures),
        tags.p(report),
    )


def stale(showing: Showing, fit: Fit) -> Tag:
    now = showing.entries.values
    differing = {id for id, value in fit.values.items() if value != now.get(id, "")}
    changed = (own.label for own in showing.form.fields if differing & set(own.every_control()))
    return tags.div(
        tags.strong("The answer below is from earlier settings. "),
        f"Changed since: {', '.join(changed)}. ",
        layout.button("Fit again", data_ask="fit", class_="primary"),
        " ",
        layout.button("Go back to those settings", data_set=json.dumps(fit.values, sort_keys=True)),
        class_="warning stale",
    )
