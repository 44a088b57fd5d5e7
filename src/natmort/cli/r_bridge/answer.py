"""Answer one request from R."""

import _thread
import io
import json
import logging
import os
import re
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from natmort import __version__, inference
from natmort.api.commands import COMMANDS
from natmort.api.spelling import with_keywords
from natmort.cli.memory import out_of_memory
from natmort.cli.r_bridge import PROTOCOLS
from natmort.errors import InputError

_PULSE_SECONDS = 0.25


def answer() -> None:
    if "NATMORT_R_FOLDER" not in os.environ:
        raise InputError("only the R package uses this command. See 'natmort --help'.")
    folder = Path(os.environ["NATMORT_R_FOLDER"])
    _print_to_r()
    request = json.loads((folder / "request.json").read_bytes())
    logger, handler = logging.getLogger("natmort"), _Relay()
    logger.handlers = [handler]
    try:
        reply = _reply(request, folder)
    except InputError as error:
        reply = {"error": _for_r(str(error), request.get("command"))}
    except MemoryError:
        name = request.get("command", "load")
        reply = {"error": _for_r(out_of_memory(name), name)}
    warnings = [_for_r(warning, request.get("command")) for warning in handler.warnings]
    text = json.dumps(reply | {"warnings": warnings}, ensure_ascii=False)
    (folder / "reply.part").write_bytes(text.encode("utf-8", "replace"))
    (folder / "reply.part").rename(folder / "reply.json")


def _reply(request: dict[str, Any], folder: Path) -> dict[str, Any]:
    from natmort.api.result import load
    from natmort.cli.r_bridge.curves import curve_of, predicted
    from natmort.cli.r_bridge.frames import write_frame
    from natmort.cli.r_bridge.reply import figure_reply, result_reply
    from natmort.cli.r_bridge.request import settings_from, value_from

    name = request.get("command", "")
    if request["protocol"] not in PROTOCOLS or (name not in COMMANDS and "load" not in request):
        raise InputError(
            f"this R package does not match the program, natmort {__version__}; install both "
            "again from the same source"
        )
    if "load" in request:
        result = load(request["load"])
        spell = partial(_for_r, command=result.command)
        return result_reply(result, folder, request["width"], spell)
    for question, frame_of in (("predict", predicted), ("curve", curve_of)):
        if question in request:
            sent = request["arguments"] or {}
            arguments = {key: value_from(own, folder) for key, own in sent.items()}
            frame = frame_of(value_from(request[question], folder), **arguments)
            return {"frame": write_frame(frame, folder)}
    if "plot" in request:
        return figure_reply(value_from(request["plot"], folder), request.get("figure"), folder)
    command, spell = COMMANDS[name], partial(_for_r, command=name)
    settings = command.settings.parse(settings_from(name, request["arguments"] or {}, folder))
    return result_reply(command.run(settings, spell), folder, request["width"], spell)


def _for_r(message: str, command: str | None) -> str:
    if command not in COMMANDS:
        return message
    message = with_keywords(message, command).replace("the DataFrame", "the data frame")
    return re.sub(r"(?<=\w=)False\b", "FALSE", message)


class _Relay(logging.Handler):
    """Keeps warnings, to be R's warnings, and prints the rest as progress."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        # What `inference` says is about compiling and workers, and is of use only at the time.
        of_progress = Path(record.pathname).is_relative_to(Path(inference.__file__).parent)
        if record.levelno >= logging.WARNING and not of_progress:
            self.warnings.append(record.getMessage())
        else:
            print(record.getMessage(), file=sys.stderr, flush=True)


def _print_to_r() -> None:
    """R reads one stream, and on Windows may start us with no shell that could join the two."""
    os.dup2(1, 2)
    sys.stdout = sys.stderr = io.TextIOWrapper(
        io.FileIO(1, "w", closefd=False), "utf-8", "replace", line_buffering=True
    )
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_pulse, daemon=True).start()


def _pulse() -> None:
    """R notices its user's interrupt only between lines. It then closes the pipe, and we stop."""
    with suppress(OSError):
        while True:
            time.sleep(_PULSE_SECONDS)
            os.write(1, b"\n")
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    _thread.interrupt_main()
