"""The tags on a double-tagged fish, counted from the columns of its tag numbers."""

import pandas as pd

from natmort.data.files.columns import STANDARD, Column
from natmort.errors import InputError
from natmort.experiments.rows import Rows

_AT_RELEASE = ("tag_id", "tag_id_2")
_AT_RETURN = ("recapture_tag_id", "recapture_tag_id_2")
# The share of returns that may have more tags than were recorded at release.
_SLIPS = 0.05
_NO_TAG = ("0", "NONE", "NO", "LOST", "SHED", "MISSING")


def _at_return(name: str, numbers: tuple[str, ...]) -> Column:
    whens = ("recapture", "recaptured", "recap", "rec", "return", "returned", "ret", "recovered")
    tags = [f"tag{kind}{x}" for kind in ("", "id", "no", "num", "number") for x in numbers]
    spellings = (own for when in whens for tag in tags for own in (when + tag, tag + when))
    return Column(name, "tag", tuple(spellings), lenient=True)


NUMBER_COLUMNS = (
    STANDARD["tag_id_2"],
    _at_return(_AT_RETURN[0], ("1", "a")),
    _at_return(_AT_RETURN[1], ("2", "b")),
)


def with_tags_counted(rows: Rows, came_back: pd.Series) -> Rows:
    """With `tags_returned`, and with `tags_released` where the table's numbers give that too."""
    frame, headers = rows.frame, rows.headers
    has_pair = {pair: set(pair) <= headers.keys() for pair in (_AT_RELEASE, _AT_RETURN)}
    if "tags_returned" not in frame and has_pair[_AT_RETURN]:
        rows = _counting(rows, _AT_RETURN, "tags_returned")
    elif "tags_returned" not in frame:
        # Either tag may be lost, so numbers that were read at recapture have gaps in both columns.
        at_return = has_pair[_AT_RELEASE] and not _is_tag(frame.loc[came_back, "tag_id"]).all()
        if at_return and came_back.all():
            return _counting(rows, _AT_RELEASE, "tags_returned")
        raise InputError(
            f"{rows.name} does not say how many tags came back on each fish; name that header "
            "with --column tags_returned=HEADER, or name the two columns of the numbers that were "
            f"read at recapture with --column {_AT_RETURN[0]}=HEADER and {_AT_RETURN[1]}=HEADER"
        )
    if "tags_released" in frame or not has_pair[_AT_RELEASE]:
        return rows
    counted = _counting(rows, _AT_RELEASE, "tags_released")
    own = counted.frame[came_back]
    spare = own["tags_released"] - own["tags_returned"]
    # They may be the numbers that came back, or only some of those that were put on.
    return rows if (spare == 0).all() or (spare < 0).mean() > _SLIPS else counted


def _is_tag(numbers: pd.Series) -> pd.Series:
    return numbers.notna() & ~numbers.isin(_NO_TAG)


def _counting(rows: Rows, pair: tuple[str, str], name: str) -> Rows:
    first, second = (rows.frame[column] for column in pair)
    repeated = (first == second).fillna(False).astype(bool)
    tags = _is_tag(first).astype(float) + (_is_tag(second) & ~repeated)
    columns = " and ".join(f"'{rows.headers[column]}'" for column in pair)
    said = f"{name} was counted from the tag numbers in {columns}."
    return rows.assign(**{name: tags.where(tags > 0)}).noting(said)
