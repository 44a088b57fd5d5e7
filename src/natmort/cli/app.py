"""The `natmort` program: flags built from each command's settings, and the exit status."""

import atexit
import gc
import inspect
import io
import json
import logging
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NoReturn

import typer

import natmort
from natmort.api.command import Command
from natmort.api.commands import COMMANDS
from natmort.cli import BAD_INPUT, INTERRUPTED, NOT_CONVERGED, r_bridge, web_page
from natmort.cli.flags import parameter_for
from natmort.cli.help import HELP_ALL, CommandHelp
from natmort.cli.memory import out_of_memory
from natmort.errors import InputError
from natmort.report.spelling import SPELL_OUT


class _ToStandardError(logging.Handler):
    """Finds the stream each time, since a progress bar stands in for it while it shows."""

    def emit(self, record: logging.LogRecord) -> None:
        _say(self.format(record))


def _say(line: str) -> None:
    # With nowhere to complain, the exit status must still be right.
    with suppress(OSError):
        if sys.stderr is not None:
            print(line, file=sys.stderr, flush=True)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    if arguments is None:
        _tune_process()
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    logger, handler = logging.getLogger("natmort"), _ToStandardError()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        status = _run(arguments)
        print(end="", flush=True)
    except InputError as error:
        status = _refuse(str(error))
    except MemoryError:
        status = _refuse(out_of_memory(arguments[0]))
    except OSError as error:
        status = _refuse(_what_the_system_refused(error))
    except (KeyboardInterrupt, typer.Abort):
        status = INTERRUPTED
    except Exception as error:
        # Typer's usage errors have no public base class that all its releases share.
        if not hasattr(error, "format_message"):
            raise
        command = f" {arguments[0]}" if arguments[0] in (*COMMANDS, web_page.NAME) else ""
        status = _refuse(f"{error.format_message()} See 'natmort{command} --help'.")
    finally:
        logger.removeHandler(handler)
    if status == INTERRUPTED:
        _say("natmort: interrupted")
    sys.exit(status or 0)


def _run(arguments: list[str]) -> int | None:
    if arguments == [r_bridge.NAME]:
        from natmort.cli.r_bridge.answer import answer

        answer()
        return 0
    program = typer.main.get_command(_application(arguments[0]))
    return program.main(arguments, prog_name="natmort", standalone_mode=False)


def _tune_process() -> None:
    # Our matrices are small, so BLAS threads cost more than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting garbage among the imports, and at exit, takes a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)


def _refuse(message: str) -> int:
    line = "".join(letter if letter.isprintable() else " " for letter in message)
    _say(f"natmort: error: {line}")
    return BAD_INPUT


def _what_the_system_refused(error: OSError) -> str:
    if error.filename:
        return f"{error.filename}: {error.strerror}"
    with suppress(OSError, ValueError):
        # What could not be printed would be tried again at exit, and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return f"the output could not be written ({error.strerror or error}); send it somewhere else"


def _application(chosen: str) -> typer.Typer:
    application = typer.Typer(add_completion=False, rich_markup_mode=None)
    application.callback(epilog="Start with: natmort example")(_program)
    for name in [chosen] if chosen in COMMANDS else COMMANDS:
        command = COMMANDS[name]
        application.command(
            name,
            cls=CommandHelp,
            help=command.description,
            short_help=command.description.splitlines()[0],
            epilog=command.example,
        )(_callback(command, with_flags=name == chosen))
    application.command(web_page.NAME, cls=CommandHelp, epilog=web_page.EXAMPLE)(web_page.open_page)
    return application


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"natmort {natmort.__version__}")
        raise typer.Exit


def _program(
    version: bool = typer.Option(
        False, "--version", help="Show the version and exit.", callback=_show_version, is_eager=True
    ),
) -> None:
    """Estimate the natural mortality (M) of fish from tags and life history."""


def _print(result: "natmort.Result", *, as_json: bool) -> None:
    from natmort.report.terminal import show

    if as_json:
        print(json.dumps(result.details["summary"], indent=2))
    else:
        show(result)
    print(end="", flush=True)


def _callback(command: Command, *, with_flags: bool) -> Callable[..., int]:
    def run(help_all: bool, **flags: Any) -> int:
        given = {name: value for name, value in flags.items() if value not in (None, [], ())}
        settings = command.settings.parse(given)
        result = command.run(settings)
        try:
            _print(result, as_json=bool(given.get("json")))
        finally:
            if settings.out is not None:
                _say(f"Saved in {settings.out}")
        return 0 if result.converged else NOT_CONVERGED

    fields = command.settings.model_fields if with_flags else {}
    parameters = [parameter_for(name, field) for name, field in fields.items()]
    kind = inspect.Parameter.KEYWORD_ONLY
    parameters.append(inspect.Parameter("help_all", kind, default=HELP_ALL, annotation=bool))
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
