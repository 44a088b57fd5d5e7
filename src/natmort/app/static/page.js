// The talk with the server, and the buttons.

import { byId, entries, kept, same, set, showEntries } from "./entries.js";
import { go, goTo, show, showPlace, tabInView } from "./screen.js";
import { isUploading, notify, send, uploadsDone } from "./uploads.js";

const PAUSE_MS = 250;
let turn = 0;
let timer;

function tell() {
  clearTimeout(timer);
  Shiny.setInputValue?.("page", { desk: kept.desk, turn, entries }, { priority: "event" });
}

function ask(what, more = {}) {
  tell();
  Shiny.setInputValue("ask", { what, tab: tabInView(), ...more }, { priority: "event" });
}

document.addEventListener("entries", ({ detail }) => {
  turn += 1;
  // Until the server has seen this change, what a tab shows may be out of date.
  for (const id of detail.ids) byId(id.split("_")[0]).dataset.unseen = turn;
  clearTimeout(timer);
  timer = setTimeout(tell, detail.typing ? PAUSE_MS : 0);
});

Shiny.addCustomMessageHandler("show", (screen) => {
  const tab = byId(screen.tab);
  const hadCancel = document.activeElement === byId("cancel");
  show(screen);
  if (screen.turn >= Number(tab.dataset.unseen)) delete tab.dataset.unseen;
  if (hadCancel && !byId("cancel").checkVisibility()) byId("fit").focus();
});

Shiny.addCustomMessageHandler("reply", (reply) => {
  notify(reply.refusal ?? "", reply.refusal && "fault");
  if (reply.fill) replaceEntries(reply);
  if (reply.save) {
    const href = URL.createObjectURL(new Blob([reply.save], { type: "application/toml" }));
    Object.assign(document.createElement("a"), { href, download: "natmort-study.toml" }).click();
  }
});

function replaceEntries({ tab, fill, example }) {
  const own = Object.keys(entries).filter((id) => id.startsWith(`${tab}_`));
  for (const [id, value] of Object.entries(fill)) {
    // A study only names its files, and one of that name may be here already.
    const here = entries[id]?.upload && (entries[id].folder ? [entries[id].folder] : entries[id].names);
    if (here && !value.upload && same(value.names, here)) fill[id] = entries[id];
  }
  const lost = own.filter((id) => !same(entries[id], fill[id]) && !same(entries[id], kept.example[id]));
  const source = example ? "the example" : "this study";
  if (lost.length && !confirm(`Replace what you have given on this tab with ${source}?`)) return;
  own.forEach((id) => delete kept.example[id]);
  if (example) Object.assign(kept.example, fill);
  set({ ...Object.fromEntries(own.map((id) => [id, ""])), ...fill });
  go(tab === "life" ? "#life" : `#tags-${example ? "fish" : "files"}`);
}

async function fit() {
  goTo("tags_answer_step");
  byId("tags_answer_step").scrollTop = 0;
  if (isUploading()) notify("The fit will start when the upload is done.");
  await uploadsDone();
  notify("");
  ask("fit", { tab: "tags" });
}

async function copy(button) {
  await navigator.clipboard.writeText(byId(button.dataset.copy).textContent);
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

const OUT_OF_DATE = "[data-unseen], [data-states*=behind], [data-states~=stale]";

document.addEventListener("click", (event) => {
  if (event.target.id === "notice") notify("");
  const control = event.target.closest("a, button");
  if (!control) return;
  const { field, set: values, ask: what, copy: copied } = control.dataset;
  const takes = copied || control.matches("a[download]");
  if (takes && control.closest(copied ? OUT_OF_DATE : "[data-unseen], [data-states~=behind]")) {
    event.preventDefault();
    return notify("The answer is being brought up to date. Try again when it is.");
  }
  if (takes) notify("");
  if (copied) copy(control);
  if (values) set(JSON.parse(values));
  if (field) {
    event.preventDefault();
    goTo(field);
  }
  if (what === "fit") fit();
  else if (what) ask(what);
  if (what === "example") notify("Making the example…");
});

byId("open").addEventListener("change", async ({ target }) => {
  const [files, upload] = [[...target.files], crypto.randomUUID()];
  target.value = "";
  try {
    await send(files, upload);
    if (files.length) ask("open", { upload });
  } catch (error) {
    notify(error.message, "fault");
  }
});

addEventListener("beforeunload", (event) => isUploading() && event.preventDefault());
// A page that Back brings out of the browser's cache has lost its connection.
addEventListener("pageshow", (event) => event.persisted && location.reload());

$(document).on("shiny:connected", () => setTimeout(tell));
$(document).on("shiny:disconnected", () => {
  notify("natmort has stopped. If it is still running, reload this page. If not, start it again.", "fault");
});

showEntries();
showPlace();
if (Shiny.shinyapp?.isConnected()) tell();
