// Which tab and step are in view, and what the server says to show in them.
// HTML from the server has had every text in it escaped.

import { byId, showEntries } from "./entries.js";

let step = "files";
export const tabInView = () => (location.hash.startsWith("#tags") ? "tags" : "life");

// The address says where the user is, so that Back goes to the step before.
export function showPlace() {
  const named = location.hash.split("-")[1];
  if (byId(`tags_${named}_step`)) step = named;
  byId("to_tags").hash = `tags-${step}`;
  for (const tab of document.querySelectorAll(".tab")) tab.hidden = tab.id !== tabInView();
  for (const own of document.querySelectorAll(".step")) own.hidden = own.id !== `tags_${step}_step`;
  for (const link of document.querySelectorAll("nav a")) {
    const here = link.id ? link.id === `to_${tabInView()}` : link.hash === `#tags-${step}`;
    link.setAttribute("aria-current", here);
  }
}

export function go(hash) {
  if (location.hash !== hash) history.pushState(null, "", hash);
  showPlace();
}

export function goTo(id) {
  const place = byId(`${id}_field`) ?? byId(id);
  const within = place.closest(".step");
  go(within ? `#tags-${within.id.split("_")[1]}` : `#${place.closest(".tab").id}`);
  unfold(place);
  // A field of a way that is not chosen is reached by the list of ways.
  const shown = place.checkVisibility() ? place : (place.closest("[data-ways]")?.closest(".ways") ?? place);
  const isField = shown.matches(".field");
  ((isField && controlOf(shown)) || shown).focus({ preventScroll: true });
  shown.scrollIntoView({ block: isField ? "center" : "start" });
}

function controlOf(field) {
  const controls = [...field.querySelectorAll("input, select, textarea")];
  return (
    controls.find((own) => own.getAttribute("aria-invalid") === "true") ??
    controls.find((own) => own.checkVisibility())
  );
}

function unfold(place) {
  for (let fold = place.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
}

// Replace an element's content, and keep what the user had opened, scrolled to and focused.
function refill(element, html) {
  const all = (selector) => [...element.querySelectorAll(selector)];
  const focusable = "a, button, input, select, summary, [tabindex]";
  const focus = all(focusable).indexOf(document.activeElement);
  const opened = all("details[open] > summary").map((summary) => summary.textContent);
  const scrolled = all(".cells").map((grid) => grid.scrollLeft);
  element.innerHTML = html;
  for (const summary of all("summary")) summary.parentElement.open ||= opened.includes(summary.textContent);
  all(".cells").forEach((grid, place) => (grid.scrollLeft = scrolled[place] ?? 0));
  if (focus < 0) return;
  const near = all(focusable).slice(0, focus + 1).at(-1);
  (near ?? element.closest(".pane") ?? byId("example")).focus({ preventScroll: true });
}

function markFaults(tab, faults, badControls) {
  for (const control of tab.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
  for (const field of tab.querySelectorAll(".field")) {
    const id = field.id.replace(/_field$/, "");
    const [box, fault] = [byId(`${id}_error`), faults[id] ?? ""];
    if (fault !== (box.shown ?? "")) {
      box.innerHTML = box.shown = fault;
      if (fault) unfold(field);
    }
    if (!fault) continue;
    const own = [...field.querySelectorAll("[data-entry], input[type=file]")];
    const named = own.filter((control) => badControls.includes(control.id));
    const values = own.filter((control) => control.closest(".value:not([hidden])"));
    const marked = [named, values, own].find((some) => some.length) ?? [];
    for (const control of marked) control.setAttribute("aria-invalid", "true");
  }
  for (const link of tab.querySelectorAll("nav a")) {
    const step = byId(`tags_${link.hash.split("-")[1]}_step`);
    link.classList.toggle("at-fault", Boolean(step.querySelector(".field > .fault:not(:empty)")));
  }
}

export function show({ tab, parts, faults, bad_controls, states }) {
  for (const [id, html] of Object.entries(parts)) refill(byId(id), html);
  showEntries();
  markFaults(byId(tab), faults, bad_controls);
  byId(tab).dataset.states = states.join(" ");
}

addEventListener("hashchange", () => {
  const cameFromStep = document.activeElement.closest(".step");
  showPlace();
  if (cameFromStep?.hidden) byId(`tags_${step}_step`).focus();
});
