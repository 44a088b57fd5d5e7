"""The top of each table of tags, with a list over each column, and the lists made from its fish."""

from collections.abc import Mapping, Sequence

from htmltools import Tag, TagChild, TagList, tags

from natmort.app.calls import Contents, Sample
from natmort.app.tabs import layout

_TIME = ("date", "year", "quarter", "month", "day")
_PLACE = ("latitude", "longitude")
_OF_BOTH = {
    "tag_id": "Tag number",
    "tag_id_2": "Second tag's number",
    "count": "Number of fish",
    "event": "Tagging event",
}
_OF_RELEASE = {
    **{f"release_{part}": f"Release {part}" for part in (*_TIME, "length", "age", *_PLACE)},
    **{name: name.capitalize() for name in ("programme", "region", "species", "sex", "reward")},
    "tag_type": "Type of tag",
    "tags_released": "Tags put on the fish",
    "tagger": "Tagger",
}
_OF_RETURN = {
    **{f"recapture_{part}": f"Recapture {part}" for part in (*_TIME, "length", *_PLACE)},
    "recaptured": "Recaptured?",
    "days_at_liberty": "Days at liberty",
    "years_at_liberty": "Years at liberty",
    "fishery": "Fishery",
    "fate": "Kept or let go",
    "tags_returned": "Tags left on the fish",
}
_WORDS = _OF_BOTH | _OF_RELEASE | _OF_RETURN
_OWN_LISTS = ("species", "programme", "region")


def roles(has_returns: bool) -> tuple[tuple[str, ...], ...]:
    """The columns that the first table may have, and those of a second."""
    first = _OF_BOTH | _OF_RELEASE if has_returns else _WORDS
    return tuple(first), tuple(_OF_BOTH | _OF_RETURN)


def parts(contents: Contents) -> dict[str, TagChild]:
    """By the id of the element that each goes into."""
    offered, levels = roles(len(contents.samples) > 1), contents.levels
    sheets = {name: own if len(own) > 1 else () for name, own in contents.sheets.items()}
    others = sorted(levels.keys() - set(_OWN_LISTS), key=lambda name: (name != "reward", name))
    rewards = layout.hint("No column of rewards is known. Say which it is, under Columns.")
    if "reward" in levels:
        rewards = _ticks("tags_reporting_high_reward", levels["reward"])
    return {
        "tags_sheet": layout.options(sheets.get("sheet", ()), "Choose a sheet"),
        "tags_returns_sheet": layout.options(
            sheets.get("returns_sheet", ()), "None: they are not in a sheet of their own"
        ),
        "tags_column_list": TagList(*map(_sample, contents.samples, offered)),
        "tags_species": layout.options(list(levels.get("species", ())), "All"),
        "tags_programme_list": _ticks("tags_programme", levels.get("programme", {})),
        "tags_region_list": _ticks("tags_region", levels.get("region", {})),
        "tags_where_list": TagList(*(_by_column(name, levels[name]) for name in others)),
        "tags_reporting_high_reward_list": rewards,
    }


def _ticks(id: str, fish: Mapping[str, int], prefix: str = "") -> Tag:
    words = {prefix + level: f"{level} ({count:,} fish)" for level, count in fish.items()}
    return layout.ticks(id, words)


def _by_column(name: str, fish: Mapping[str, int]) -> Tag:
    summary = tags.summary(f"By {_WORDS.get(name, name).lower()}")
    ticks = _ticks("tags_where", fish, f"{name}=")
    return tags.details(summary, ticks, open="" if name == "reward" else None)


def _sample(sample: Sample, offered: Sequence[str]) -> Tag:
    """The columns wrap, so that none is out of view."""
    columns = (
        tags.div(
            _role_list(sample, header, offered),
            tags.strong(header or "(no header)", title=header),
            *(tags.div(row[place]) for row in sample.rows),
        )
        for place, header in enumerate(sample.headers)
    )
    caption = tags.p(
        f"{sample.name}: {len(sample.rows)} of its {sample.row_count:,} rows", class_="hint"
    )
    return tags.div(caption, tags.div(*columns, class_="sample"))


def _role_list(sample: Sample, header: str, offered: Sequence[str]) -> Tag | None:
    """Each option is a line of the setting `column`, in which ROLE= says that no column is it."""
    if not header:
        return None
    role = sample.roles.get(header)
    names = dict.fromkeys([*offered, *filter(None, [role])])
    return tags.select(
        tags.option("(not used)", value=f"{role}=" if role else ""),
        *(
            tags.option(
                _WORDS.get(own, own.replace("_", " ").capitalize()), value=f"{own}={header}"
            )
            for own in names
        ),
        aria_label=f"{header} in {sample.name} is",
        data_line_of="tags_column",
        data_read_as=f"{role}={header}" if role else "",
    )
