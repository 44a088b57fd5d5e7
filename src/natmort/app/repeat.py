"""The command line, Python and R that repeat what the page did."""

import json
import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from natmort.api.commands import COMMANDS
from natmort.app.calls import LINES, RESULTS, Call
from natmort.report.quoting import quoted
from natmort.settings import flag_name, flag_of

# Only a number that every language writes back as it was typed: 007 and 1.50 may be names.
PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,4})(\.(?!000)\d{0,8}[1-9])?", re.ASCII)
_NAMES = {RESULTS: "result", LINES: "exported"}


def as_command(calls: Sequence[Call], windows: bool = os.name == "nt") -> str:
    quote = partial(quoted, powershell=windows)
    return "\n".join(" ".join(map(quote, _words(call))) for call in calls)


def as_python(calls: Sequence[Call]) -> str:
    def literal(value: Any) -> str:
        if isinstance(value, list):
            return f"[{', '.join(map(_scalar, value))}]"
        return str(value) if isinstance(value, bool) else _scalar(value)

    lines = (f"natmort.{call.command}({_arguments(call, '=', literal)})" for call in calls)
    return "\n".join(["import natmort", *_named(calls, list(lines), "=")])


def as_r(calls: Sequence[Call]) -> str:
    def literal(value: Any) -> str:
        if isinstance(value, list):
            return f"c({', '.join(map(_text, value))})"
        return str(value).upper() if isinstance(value, bool) else _scalar(value)

    lines = (f"natmort::{call.command}({_arguments(call, ' = ', literal)})" for call in calls)
    return "\n".join(_named(calls, list(lines), "<-"))


def _named(calls: Sequence[Call], lines: list[str], assign: str) -> list[str]:
    names = (_NAMES.get(call.out, f"{call.out}_result") for call in calls)
    return [f"{name} {assign} {line}" for name, line in zip(names, lines, strict=True)]


def _settings(call: Call) -> list[tuple[str | None, Any]]:
    """Each value after its setting's name. One that needs no name comes first."""
    fields = COMMANDS[call.command].settings.model_fields
    values = call.values() | {"out": call.out}
    pairs = [(None if flag_of(fields[name]).positional else name, values[name]) for name in values]
    return sorted(pairs, key=lambda pair: pair[0] is not None)


def _words(call: Call) -> list[str]:
    words = ["natmort", call.command]
    for name, value in _settings(call):
        if name is None:
            words.append(value)
        elif isinstance(value, bool):
            words.append(flag_name(name if value else f"no_{name}"))
        else:
            for one in value if isinstance(value, list) else [value]:
                words += [flag_name(name), one]
    return words


def _arguments(call: Call, equals: str, literal: Callable[[Any], str]) -> str:
    return ", ".join(
        (f"{name}{equals}" if name else "") + literal(value) for name, value in _settings(call)
    )


def _scalar(text: str) -> str:
    return text if PLAIN_NUMBER.fullmatch(text) else _text(text)


def _text(text: str) -> str:
    # Python and R both read a JSON string as the same text.
    return json.dumps(text, ensure_ascii=False)
