"""Work that is done again whenever what it depends on changes."""

from collections.abc import Callable
from typing import Any

from shiny import reactive

from natmort.app.worker import Worker

Arguments = tuple[Any, ...]


class Following:
    """`wanted` gives the arguments of the worker's function, or None while there is no work."""

    def __init__(self, worker: Worker, name: str, wanted: Callable[[], Arguments | None]) -> None:
        self._wanted = reactive.calc(wanted)
        self._done = reactive.Value[tuple[Arguments | None, Any]]((None, None))
        asked = None

        @reactive.extended_task
        async def task(arguments: Arguments) -> tuple[Arguments, Any]:
            return arguments, await worker.run(name, *arguments)

        @reactive.effect
        def _ask() -> None:
            nonlocal asked
            if (arguments := self._wanted()) == asked:
                return
            asked = arguments
            with reactive.isolate():
                task.cancel()
                if arguments is None:
                    self._done.set((None, None))
                else:
                    task.invoke(arguments)

        @reactive.effect
        def _keep() -> None:
            if task.status() == "success" and asked is not None:
                self._done.set(task.value())

    @property
    def is_behind(self) -> bool:
        return self._wanted() not in (None, self._done()[0])

    def latest(self) -> Any:
        """The last answer stays while the next is made, so that the page does not flicker."""
        return None if self._wanted() is None else self._done()[1]

    def current(self) -> Any:
        return None if self.is_behind else self.latest()
