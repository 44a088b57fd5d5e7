"""Where the `natmort` program starts. It imports little, so as to answer Ctrl-C from the first."""

import _thread
import signal
import sys
import threading
from typing import Any, NoReturn

from natmort.cli import INTERRUPTED


def main() -> NoReturn:
    pressed = threading.Event()

    def on_ctrl_c(*_: object) -> NoReturn:
        pressed.set()
        raise KeyboardInterrupt

    def on_unraisable(lost: Any) -> None:
        # Python drops what a finaliser or a callback from compiled code raises, so press it again.
        if pressed.is_set():
            threading.Timer(0.05, _thread.interrupt_main).start()
        else:
            sys.__unraisablehook__(lost)

    is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    try:
        if is_heeded:
            signal.signal(signal.SIGINT, on_ctrl_c)
            sys.unraisablehook = on_unraisable
        from natmort.cli import app

        app.main()
    except (Exception, KeyboardInterrupt):
        # A library that is stopped while it is being imported may raise an error of its own.
        if not pressed.is_set():
            raise
        print("natmort: interrupted", file=sys.stderr)
        sys.exit(INTERRUPTED)
    finally:
        if is_heeded:
            # While Python shuts down, Ctrl-C simply ends it.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            sys.unraisablehook = sys.__unraisablehook__


if __name__ == "__main__":
    main()
