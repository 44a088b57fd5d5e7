// What the user has typed and chosen. This is its one home: the controls only show it, and the
// server is sent all of it at each change. It is kept for as long as the browser's tab.

const KEPT = "natmort";
export const kept = JSON.parse(sessionStorage.getItem(KEPT)) ?? {
  desk: crypto.randomUUID(),
  entries: {},
  // The values that an example put in.
  example: {},
};
export const entries = kept.entries;
export const byId = (id) => document.getElementById(id);
export const same = (a, b) => JSON.stringify(a || "") === JSON.stringify(b || "");
const linesOf = (id) => (entries[id] ?? "").split("\n").filter(Boolean);

for (const files of Object.values(entries).filter((value) => value.uploading)) {
  files.uploading = false;
  files.fault = "The upload was cut short; choose it again";
}

// Give some controls new values. An empty value is the default.
export function set(values, { typing = false } = {}) {
  for (const [id, value] of Object.entries(values)) {
    if (value) entries[id] = value;
    else delete entries[id];
  }
  sessionStorage.setItem(KEPT, JSON.stringify(kept));
  showEntries();
  document.dispatchEvent(new CustomEvent("entries", { detail: { ids: Object.keys(values), typing } }));
}

export function showEntries() {
  for (const control of document.querySelectorAll("[data-entry]")) {
    const value = entries[control.id] ?? "";
    // A study may name a sheet before its workbook is here.
    if (control.options && ![...control.options].some((option) => option.value === value)) {
      control.add(new Option(value, value));
    }
    if (control.value !== value) control.value = value;
  }
  for (const control of document.querySelectorAll("[data-line-of]")) {
    const lines = linesOf(control.dataset.lineOf);
    if (control.options) {
      const chosen = [...control.options].find((option) => lines.includes(option.value));
      control.value = chosen?.value ?? control.dataset.readAs;
      control.classList.toggle("unused", control.selectedIndex < 1);
    } else {
      control.checked = lines.includes(control.value);
    }
  }
  for (const part of document.querySelectorAll("[data-ways]")) {
    const way = part.closest(".ways").querySelector("select").value;
    part.hidden = !part.dataset.ways.includes(` ${way} `);
  }
  for (const zone of document.querySelectorAll("[data-files]")) {
    const files = entries[zone.dataset.files];
    const names = zone.querySelector(".names");
    const words = describe(files);
    if (names.textContent !== words) names.textContent = words;
    zone.classList.toggle("given", Boolean(files?.upload && !files.fault));
    zone.querySelector("button").hidden = !files;
  }
}

function describe(files) {
  if (!files) return "or drop here";
  if (files.fault || !files.upload) return "Nothing is read";
  const count = files.names.length;
  const names = files.folder ? `${files.folder}, ${count} files` : files.names.join(", ");
  return files.uploading ? `Uploading ${names}…` : names;
}

// A box that is ticked, or a list over a column, adds its value to the lines of a setting.
function changeLine(control) {
  const id = control.dataset.lineOf;
  const valuesOf = (list) => [...list.options].map((option) => option.value);
  let gone = [control.value];
  if (control.options) {
    // A column has one role, and a role has one column in each table.
    const role = `${control.value.split("=")[0]}=`;
    const rivals = [...control.closest(".sample").querySelectorAll("select")].flatMap(valuesOf);
    gone = [...valuesOf(control), role, ...rivals.filter((value) => value.startsWith(role))];
  }
  const lines = linesOf(id).filter((line) => !gone.includes(line));
  if (control.value && (control.options || control.checked)) lines.push(control.value);
  set({ [id]: lines.join("\n") });
}

document.addEventListener("input", ({ target }) => {
  if (target.matches("[data-entry]")) set({ [target.id]: target.value }, { typing: !target.options });
  else if (target.matches("[data-line-of]")) changeLine(target);
});
