"""The columns that natmort recognises, and the spellings of their headers."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

# A length is converted to cm; degrees may be written 0314.674S; a tag number is never a number;
# a year may be a season, such as 2001-02; an age is converted to years; a rate must be per year.
Kind = Literal[
    "text", "number", "year", "date", "yes-no", "length", "degrees", "tag", "age", "rate"
]


@dataclass(frozen=True)
class Column:
    """A column to look for. Case, spaces, punctuation and units in a header do not matter."""

    name: str
    kind: Kind = "text"
    spellings: tuple[str, ...] = ()
    required: bool = False
    # Vaguer spellings, taken only if no header has one of the others.
    fallbacks: tuple[str, ...] = ()
    # The analysis can do without it, so a value that cannot be read counts as missing.
    lenient: bool = False


def required(name: str) -> Column:
    return replace(STANDARD[name], required=True)


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _either_order(whens: str, whats: str) -> tuple[str, ...]:
    """RelDate and Date Tagged; lenRel and Length at release."""
    pairs = product(_words(whens), _words(whats))
    return tuple(
        spelling
        for when, what in pairs
        for spelling in (when + what, what + when, what + "at" + when, what + "of" + when)
    )


_RELEASE = "release released rel tag tagged tagging mark marked marking"
_RECAPTURE = "recapture recaptured recap rec return returned ret recovery recovered recov r1"
_LENGTH = "length len fl tl sl forklength totallength size lengthfl"
_REGION = "region area"
_LATITUDE = "latitude lat latdd latdeg"
_LONGITUDE = "longitude lon long lng londd longdd londeg longdeg"
_QUARTER = "quarter qtr season"


def _at_release(name: str, kind: Kind, whats: str, fallbacks: str = "") -> Column:
    spellings = _either_order(_RELEASE, whats)
    return Column(name, kind, spellings, fallbacks=_words(f"{whats} {fallbacks}"))


def _at_recapture(name: str, kind: Kind, whats: str, fallbacks: str = "") -> Column:
    vaguer = _either_order("catch caught", whats) + _words(fallbacks)
    return Column(name, kind, _either_order(_RECAPTURE, whats), fallbacks=vaguer)


def _plain(name: str, kind: Kind, spellings: str = "", fallbacks: str = "") -> Column:
    return Column(name, kind, _words(spellings), fallbacks=_words(fallbacks))


_COLUMNS = (
    _at_release("release_date", "date", "date datetime dt"),
    _at_release("release_year", "year", "year yr"),
    _at_release("release_quarter", "number", _QUARTER),
    _at_release("release_month", "number", "month mon"),
    _at_release("release_day", "number", "day"),
    _at_release("release_length", "length", _LENGTH, "l1"),
    _at_release("release_age", "age", "age"),
    _at_release("release_latitude", "degrees", _LATITUDE, "lat1 latitude1"),
    _at_release("release_longitude", "degrees", _LONGITUDE, "lon1 long1 longitude1"),
    _at_recapture("recapture_date", "date", "date datetime dt"),
    _at_recapture("recapture_year", "year", "year yr"),
    _at_recapture("recapture_quarter", "number", _QUARTER),
    _at_recapture("recapture_month", "number", "month mon"),
    _at_recapture("recapture_day", "number", "day"),
    _at_recapture("recapture_length", "length", _LENGTH, "l2"),
    _at_recapture("recapture_latitude", "degrees", _LATITUDE, "lat2 latitude2"),
    _at_recapture("recapture_longitude", "degrees", _LONGITUDE, "lon2 long2 longitude2"),
    _at_recapture("recapture_region", "text", _REGION),
    _plain(
        "days_at_liberty",
        "number",
        "libertydays daysatlarge daysout daysfree dal dal1 timeatlibertydays timeatlargedays",
    ),
    _plain("years_at_liberty", "number", "libertyyears yearsatlarge yearsout yal"),
    Column(
        "fate",
        "text",
        (*_either_order(_RECAPTURE, "fate disposition disp"), "fishfate", "fishdisposition"),
        fallbacks=_words(
            "disposition disp keptorreleased keptreleased releasedorkept releasedkept "
            "harvestedorreleased kept harvested retained killed releasedalive rereleased"
        ),
    ),
    _plain("recaptured", "yes-no", "recovered returned isrecaptured recap", "recapture reported"),
    _plain(
        "tag_id",
        "tag",
        "tagno tagnum tagnumber tagnr tagcode tagid1 tagno1 tagnumber1",
        "tag tag1 fishid",
    ),
    _plain(
        "tag_id_2",
        "tag",
        "tagno2 tagnum2 tagnumber2 tagnr2 tagcode2 tag2 tag2id tag2no tag2number secondtag "
        "secondtagid secondtagno secondtagnumber",
    ),
    _plain(
        "event",
        "text",
        "eventid eventno releaseevent taggingevent tagevent relgroup releasegroup taggroup",
    ),
    _plain(
        "programme",
        "text",
        "program prog tagprogram tagprogramme taggingprogram taggingprogramme relprogram",
        "project projid projectid",
    ),
    Column("region", "text", _either_order(_RELEASE, _REGION), fallbacks=("area",)),
    _plain("species", "text", "spid spcode speciescode speciesid speciesname", "sp spp"),
    Column("sex", "text", (*_either_order(_RELEASE, "sex"), "gender")),
    _plain(
        "count",
        "number",
        "numberoffish nfish numfish lendist nreleased numberreleased nrelease relnumber",
        "n number freq frequency",
    ),
    Column(
        "fishery",
        "text",
        (*_either_order(_RECAPTURE, "fishery fleet"), "fisheryid"),
        fallbacks=("fleet", *_either_order(_RECAPTURE, "gear")),
    ),
    _plain("tag_type", "text", "typeoftag tagkind"),
    _plain("reward", "text", "tagvalue rewardvalue tagreward relval"),
    _plain("tags_released", "number", "ntagsreleased tagsatrelease tagsapplied", "ntags"),
    _plain(
        "tags_returned",
        "number",
        "ntagsreturned tagsatrecapture tagsrecovered tagsleft tagsremaining r1tag",
    ),
    _plain("tagger", "text", "taggerid taggername taggedby"),
    _plain("station", "text", "taggingstation tagstation cradle"),
    Column(
        "condition", "text", (*_either_order(_RELEASE, "condition cond"), "fishcondition", "cond")
    ),
    _plain("quality", "text", "tagquality taggingquality tagqual"),
    _plain("cruise", "text", "cruiseid cruiseno"),
    _plain("vessel", "text", "vesselid vesselname taggingvessel releasevessel", "boat"),
    # The smaller tables.
    _plain("group", "text", "fisherygroup fleetgroup groupname"),
    _plain("reporting", "number", "reportingrate reprate reportrate", "rate rr"),
    _plain("se", "number", "stderr standarderror stderror", "sd"),
    _plain("year", "number", "yr"),
    _plain("quarter", "number", "qtr season"),
    _plain("month", "number", "mon"),
    _plain("latitude", "degrees", _LATITUDE),
    _plain("longitude", "degrees", _LONGITUDE),
    _plain("effort", "number", "fishingeffort"),
    _plain("catch", "number", "catches"),
    _plain("age", "age", "ageclass"),
    _plain("length", "length", _LENGTH, "meanlength"),
    _plain("weight", "number", "wt meanweight"),
    _plain("maturity", "number", "mat mature propmature"),
    _plain("selectivity", "number", "sel selex"),
    _plain("m", "rate", "natmort naturalmortality"),
)

STANDARD = {column.name: column for column in _COLUMNS}
