"""Write the R functions and their help pages from the Python settings.

Usage: python r/tools/generate.py
"""

import re
import shlex
import textwrap
from pathlib import Path

from natmort import __version__
from natmort.api.command import Command
from natmort.api.commands import COMMANDS
from natmort.api.spelling import with_keywords
from natmort.cli.common_options import ALWAYS_COMMON, COMMON
from natmort.cli.help import listed_checks
from natmort.report.spelling import SPELL_OUT
from natmort.settings import described, flag_of, kinds_of, setting_name

PACKAGE = Path(__file__).resolve().parents[1]
NOTICE = "Written by r/tools/generate.py from the Python settings. Do not edit."
OF_STATS = ("AIC", "coef", "confint", "fitted", "logLik", "predict", "residuals", "vcov")
METHODS = (*OF_STATS, "as.data.frame", "lines", "plot", "print", "summary")


def generated() -> dict[str, str]:
    """Each file that follows from the Python definitions, by its path in the package."""
    functions = "\n".join(map(_function, COMMANDS.values()))
    description = (PACKAGE / "DESCRIPTION").read_text(encoding="utf-8")
    return {
        "DESCRIPTION": re.sub(r"(?m)^Version: .*", f"Version: {__version__}", description),
        "NAMESPACE": _namespace(),
        "R/commands.R": f"# {NOTICE}\n\n{functions}",
        **{f"man/{name}.Rd": _help_page(command) for name, command in COMMANDS.items()},
    }


def _namespace() -> str:
    lines = [
        f"# {NOTICE}",
        f"importFrom(stats, {', '.join(OF_STATS)})",
        "importFrom(graphics, lines)",
        *(f"export({name})" for name in (*COMMANDS, "read_result")),
        *(f"S3method({method}, natmort_result)" for method in METHODS),
        "S3method(print, summary.natmort_result)",
    ]
    return "\n".join(lines) + "\n"


def _first(command: Command) -> str | None:
    fields = command.settings.model_fields
    return next((name for name, field in fields.items() if flag_of(field).positional), None)


def _order(command: Command) -> list[str]:
    """Common arguments lead. They follow `...`, so R never guesses one from part of its name."""
    first, common = _first(command), COMMON.get(command.name, frozenset()) | ALWAYS_COMMON
    others = (name for name in command.settings.model_fields if name != first)
    return [*([first] if first else []), "...", *sorted(others, key=lambda own: own not in common)]


def _formals(command: Command) -> str:
    """NULL stands for an argument that is not given, so the program supplies every default."""
    fields = command.settings.model_fields
    formals = (
        name if name == "..." or fields[name].is_required() else f"{name}=NULL"
        for name in _order(command)
    )
    lines = textwrap.fill(", ".join(formals), 72, initial_indent="  ", subsequent_indent="  ")
    return f"(\n{lines.replace('=', ' = ')}\n)"


def _takes_several(command: Command) -> bool:
    first = _first(command)
    return first is not None and flag_of(command.settings.model_fields[first]).repeat


def _function(command: Command) -> str:
    arguments = [f'"{command.name}"', "environment()", "list(...)"]
    if first := _first(command):
        arguments.append(f'"{first}"')
    if _takes_several(command):
        arguments.append("several = TRUE")
    call = f"run_command({', '.join(arguments)})"
    return f"{command.name} <- function{_formals(command)} {{\n  {call}\n}}\n"


def _help_page(command: Command) -> str:
    title, _, rest = command.description.partition("\n")
    items = "\n".join(
        f"\\item{{{name}}}{{{_argument_help(command, name)}}}" for name in _order(command)
    )
    return f"""\
% {NOTICE}
\\name{{{command.name}}}
\\alias{{{command.name}}}
\\title{{{_prose(title.removesuffix("."), command)}}}
\\description{{
{_prose(rest.strip() or title, command)}
}}
\\usage{{
{command.name}{_formals(command)}
}}
\\arguments{{
{items}
}}
\\details{{
An argument that is \\code{{NULL}} takes the default given above.
\\link{{natmort-package}} says how to write each kind of value.
}}
\\value{{A \\link{{natmort_result}}.}}
{_checks(command)}\\examples{{
\\dontrun{{
{_escaped(_example(command))}
}}
}}
"""


def _checks(command: Command) -> str:
    items = "".join(
        f"\\item{{{_escaped(name)}}}{{{_prose(when, command)}}}\n"
        for name, when in listed_checks(command.name)
    )
    return items and f"\\section{{Checks, and when each fails}}{{\\describe{{\n{items}}}}}\n"


def _argument_help(command: Command, name: str) -> str:
    if name == "...":
        if _takes_several(command):
            return f"More values of \\code{{{_first(command)}}}."
        return "Not used. Give each argument below by its full name."
    field = command.settings.model_fields[name]
    flag, kinds = flag_of(field), kinds_of(field.annotation)
    text = described(field).replace("Repeat for more.", "Give a vector or a list for more.")
    parts = [_prose(text, command)]
    if kinds == [bool]:
        parts.append("\\code{TRUE} or \\code{FALSE}.")
    elif kinds and all(isinstance(kind, str) for kind in kinds):
        parts.append("One of " + ", ".join(f'\\code{{"{kind}"}}' for kind in kinds) + ".")
    elif flag.metavar and not flag.positional and re.search("[,=:]", flag.metavar):
        parts.append(f"Form: \\samp{{{_escaped(flag.metavar)}}}.")
    return " ".join(parts)


def _prose(text: str, command: Command) -> str:
    text = re.sub(r"'natmort (\w+) --([\w-]+) DIR'", r"natmort::\1(\2 = result)", text)
    text = re.sub(r"\b(flags|options)\b", "arguments", text)
    text = re.sub(r"'natmort (\w+)'", r"natmort::\1()", text)
    return _escaped(with_keywords(text, command.name).replace("=False", "=FALSE"))


def _escaped(text: str) -> str:
    """In ASCII, since R's PDF manual lacks most symbols."""
    return re.sub(r"([\\%{}])", r"\\\1", text.encode("ascii", SPELL_OUT).decode())


def _example(command: Command) -> str:
    """The command line's example, as a call."""
    fields, given = command.settings.model_fields, dict[str, list[str]]()
    name = _first(command) or ""
    for word in shlex.split(command.example)[2:]:
        if word.startswith("--"):
            name = setting_name(word)
            given.setdefault(name, [])
        else:
            given.setdefault(name, []).append(word)
    arguments = [
        _literal(words) if flag_of(fields[name]).positional else f"{name} = {_literal(words)}"
        for name, words in given.items()
    ]
    call = f"result <- natmort::{command.name}({', '.join(arguments)})"
    if len(call) <= 80:
        return call
    return f"result <- natmort::{command.name}(\n  " + ",\n  ".join(arguments) + "\n)"


def _literal(words: list[str]) -> str:
    if all(re.fullmatch(r"[-\d.,]+", word) for word in words):
        values = [number for word in words for number in word.split(",")] or ["TRUE"]
    else:
        values = [f'"{word}"' for word in words]
    return values[0] if len(values) == 1 else f"c({', '.join(values)})"


if __name__ == "__main__":
    for path, content in generated().items():
        (PACKAGE / path).write_text(content, encoding="utf-8", newline="\n")
