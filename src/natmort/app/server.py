"""Serve the page on this machine alone, and leave nothing behind."""

import signal
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

import uvicorn
from htmltools import RenderedHTML
from shiny import App, Inputs, Outputs, Session
from starlette.applications import Starlette
from starlette.routing import Mount, Route

from natmort.app.desk import Desks
from natmort.app.guard import Guard, content_policy
from natmort.app.tabs import layout, life_history, tags_form
from natmort.app.visit import Visit
from natmort.app.worker import stop_workers
from natmort.errors import InputError

LOOPBACK = "127.0.0.1"
_STOPS = ("SIGTERM", "SIGHUP", "SIGBREAK")


def serve(port: int | None, open_browser: bool) -> None:
    """Run until stopped. Without a port, any free one is taken."""
    with _listener(port) as listener, _scratch_folder(), suppress(KeyboardInterrupt):
        port = listener.getsockname()[1]
        address = f"http://{LOOPBACK}:{port}/"
        application, empty_page = _application()
        config = uvicorn.Config(
            Guard(application, port, content_policy(empty_page)),
            interface="asgi3",
            log_level="error",
            # A laptop that sleeps answers no ping, and its page should still work on waking.
            ws_ping_interval=None,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        # Every way of stopping then passes through the removal of the uploads.
        for name in filter(lambda name: hasattr(signal, name), _STOPS):
            signal.signal(getattr(signal, name), lambda *_: setattr(server, "should_exit", True))
        print(f"natmort is at {address} (press Ctrl+C here to stop it)", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run([listener])


def _application() -> tuple[Starlette, str]:
    """With the page as it is before anything is typed."""
    desks = Desks()

    def start(input: Inputs, output: Outputs, session: Session) -> None:
        Visit(session, desks)

    page = layout.page(life_history.panel(), tags_form.panel())
    shiny = App(page, start, static_assets={"/static": Path(__file__).with_name("static")})
    # Shiny's own uploads end with their session, and cannot be waited for.
    routes = [Route("/upload", desks.receive, methods=["PUT"]), Mount("/", shiny)]
    return Starlette(routes=routes), cast(RenderedHTML, shiny.ui)["html"]


def _listener(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port or 0))
    except (OSError, OverflowError):
        raise InputError(
            f"--port: {port} is in use or not allowed; drop --port, and a free one is taken"
        ) from None


@contextmanager
def _scratch_folder() -> Iterator[None]:
    """One private folder for every temporary file, among them the uploads."""
    before = tempfile.tempdir
    with tempfile.TemporaryDirectory(prefix="natmort-app-", ignore_cleanup_errors=True) as folder:
        tempfile.tempdir = folder
        try:
            yield
        finally:
            stop_workers()
            tempfile.tempdir = before
