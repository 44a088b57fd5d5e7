"""One open page. The browser says what its fields have, and is told what to show."""

from dataclasses import asdict
from typing import Any

from shiny import Session, reactive

from natmort.app.calls import Fault, Upload
from natmort.app.desk import Desks
from natmort.app.form.entries import Entries
from natmort.app.form.files import safe_name
from natmort.app.form.wording import as_sentence, as_words
from natmort.app.tabs.life_history import LifeHistory
from natmort.app.tabs.tab import Tab
from natmort.app.tabs.tags import Tags
from natmort.errors import InputError


class Visit:
    def __init__(self, session: Session, desks: Desks) -> None:
        self.session, self._said = session, session.input.page
        self.tabs: dict[str, Tab] = {}
        desks.quick.warm_up()

        @reactive.effect
        def _begin() -> None:
            token = str(self._said()["desk"])
            _begin.destroy()
            self.desk = desks.open(token)
            session.on_ended(lambda: desks.leave(token))
            self._follow()

    def _follow(self) -> None:
        @reactive.calc
        def entries() -> Entries:
            return Entries(dict(self._said()["entries"]), self.desk.received)

        for kind in (LifeHistory, Tags):
            self.tabs[kind.form.name] = tab = kind(self.session, self.desk, entries)
            self._keep_showing(tab)
        answer = reactive.ExtendedTask(self._answer)

        @reactive.effect
        @reactive.event(self.session.input.ask)
        def _ask() -> None:
            asked = self.session.input.ask()
            tab = self.tabs[asked["tab"]]
            if asked["what"] == "cancel":
                self.desk.cancel_fit()
            elif asked["what"] == "fit" and isinstance(tab, Tags):
                tab.start_fit()
            else:
                answer(asked, tab, tab.to_save() if asked["what"] == "save" else None)

    def _keep_showing(self, tab: Tab) -> None:
        sent: dict[str, str] = {}

        @reactive.effect
        async def _() -> None:
            screen = asdict(tab.screen())
            parts = screen["parts"]
            screen["parts"] = {id: html for id, html in parts.items() if sent.get(id) != html}
            sent.update(parts)
            # By this the browser knows whether the screen is of what its fields have now.
            screen |= {"tab": tab.form.name, "turn": self._said()["turn"]}
            await self.session.send_custom_message("show", screen)

    async def _answer(self, asked: dict[str, Any], tab: Tab, to_save: Any) -> None:
        reply: dict[str, Any]
        try:
            if asked["what"] == "example":
                reply = {"tab": tab.form.name, "fill": await tab.example(), "example": True}
            elif asked["what"] == "open":
                reply = await self._open(asked["upload"])
            else:
                text = await self.desk.quick.run("studies.as_study", _unless_fault(to_save))
                reply = {"save": _unless_fault(text)}
        except InputError as error:
            reply = {"refusal": as_sentence(as_words(tab.form, str(error)))}
        await self.session.send_custom_message("reply", reply)

    async def _open(self, upload: str) -> dict[str, Any]:
        files = {safe_name(name): path for name, path in self.desk.received[upload].items()}
        try:
            found = await self.desk.quick.run("studies.settings_in", Upload("study", files))
            steps = _unless_fault(found)
            tab = self.tabs["tags" if "fit" in steps else "life"]
            return {"tab": tab.form.name, "fill": tab.opened(steps)}
        except InputError as error:
            raise InputError(f"{', '.join(files)} was not opened: {error}") from None


def _unless_fault(answer: Any) -> Any:
    if isinstance(answer, Fault):
        raise InputError(answer.message)
    return answer
