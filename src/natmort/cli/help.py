"""A command's help: its options in groups, then an example."""

from typing import Any

import typer
from typer.core import TyperCommand

from natmort.api.commands import COMMANDS
from natmort.cli.common_options import ALWAYS_COMMON, COMMON

# Groups that many commands share come after a command's own.
SHARED_GROUPS = ("Selection", "Reading", "Many fits", "Output")
_SHOW_ALL = "natmort.help-all"


def _show_all(ctx: typer.Context, wanted: bool) -> None:
    if wanted:
        ctx.meta[_SHOW_ALL] = True
        print(ctx.get_help())
        raise typer.Exit


# Every command's function has this as the default of a parameter `help_all`.
HELP_ALL = typer.Option(False, "--help-all", is_eager=True, hidden=True, callback=_show_all)


def listed_checks(command: str) -> list[tuple[str, str]]:
    """The name of each of a command's rules, and when it speaks. This imports the analysis."""
    return [
        (rule.name, f"{rule.when} [marks rows: {rule.mark}]" if rule.mark else rule.when)
        for rule in COMMANDS[command].rules
    ]


class CommandHelp(TyperCommand):
    """Plain text, since Rich's boxes cut long options short and double the time to answer."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        # Typer takes every argument as optional, since the settings do the checking.
        arguments = [own for own in self.params if own.param_type_name == "argument"]
        required = [own for own in arguments if "[required]" in getattr(own, "help", "")]
        names = [own.metavar if own in required else f"[{own.metavar}]" for own in arguments]
        return [*map(str, names), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        common = None if ctx.meta.get(_SHOW_ALL) else COMMON.get(self.name or "")
        left_out = 0
        for parameter in self.params:
            record = parameter.get_help_record(ctx)
            if record and parameter.param_type_name == "argument":
                groups.setdefault("Input", []).append((parameter.metavar or "", record[1]))
            elif record and common and parameter.name not in common | ALWAYS_COMMON:
                left_out += 1
            elif record:
                groups.setdefault(getattr(parameter, "rich_help_panel", ""), []).append(record)
        order = {"Input": -1} | {name: place for place, name in enumerate(SHARED_GROUPS, 1)}
        for name in sorted(groups, key=lambda name: order.get(name, 0)):
            with formatter.section(name):
                formatter.write_dl(groups[name], col_max=26)
        if self.name not in COMMANDS:
            return
        if not ctx.meta.get(_SHOW_ALL):
            more = f"{left_out} more options, and any checks" if left_out else "any checks"
            formatter.write_paragraph()
            formatter.write_text(f"For {more}: natmort {self.name} --help-all")
        elif checks := listed_checks(self.name):
            with formatter.section("Checks, and what each looks for"):
                formatter.write_dl(checks, col_max=26)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Example"):
            # Not wrapped, so that it can be pasted.
            for line in (self.epilog or "").splitlines():
                formatter.write(f"  {line}\n")
