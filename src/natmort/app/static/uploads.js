// Files, chosen or dropped. From that moment a field has the new files or none, never the old.

import { byId, entries, kept, same, set } from "./entries.js";

const limits = document.querySelector("main").dataset;
const underWay = new Set();

export const isUploading = () => underWay.size > 0;

export async function uploadsDone() {
  while (isUploading()) await Promise.all(underWay);
}

export function notify(text, kind = "") {
  byId("notice").textContent = text;
  byId("notice").className = kind;
}

export async function send(files, id) {
  // The server refuses such a file too, but a browser sends all of it before it hears that.
  const large = files.find((file) => file.size > Number(limits.mostBytes));
  if (large) throw new Error(`${large.name} ${limits.tooLarge}`);
  for (const file of files) {
    const query = new URLSearchParams({ desk: kept.desk, id, name: file.name });
    const reply = await fetch(`upload?${query}`, { method: "PUT", body: file }).catch(() => null);
    if (reply?.ok) continue;
    const cause = reply ? await reply.text() : "Choose it again";
    throw new Error(`${file.name} did not arrive. ${cause}`);
  }
}

// `find` gives the files, and the name of their folder if they came as one.
function take(zone, names, find) {
  const [field, upload] = [zone.dataset.files, crypto.randomUUID()];
  const update = (change) => {
    if (entries[field]?.upload === upload) set({ [field]: { ...entries[field], ...change } });
  };
  set({ ...outdatedBy(zone), [field]: { upload, names, uploading: true } });
  const work = (async () => {
    const { files, folder } = await find();
    update({ names: files.map((file) => file.name), folder });
    refuseUnsuited(zone, files, folder);
    await send(files, upload);
  })()
    .then(() => update({ uploading: false }))
    .catch((error) => update({ uploading: false, fault: error.message }))
    .finally(() => underWay.delete(work));
  underWay.add(work);
}

// What described the files before, and all that is left of an example, must not reach new fish.
function outdatedBy(zone) {
  const tied = zone.dataset.tied.split(" ").filter(Boolean);
  if (!tied.length) return {};
  const ofTab = ([id, value]) => id.startsWith(`${zone.closest(".tab").id}_`) && value;
  const left = Object.entries(kept.example).filter(ofTab).filter(([id, value]) => same(entries[id], value));
  const outdated = entries[zone.dataset.files]?.upload ? tied.filter((id) => entries[id]) : [];
  if (left.length) notify("The example's values were cleared, since they are not those of your fish.");
  else if (outdated.length) notify("The sheets, columns and fish chosen for the earlier file were cleared.");
  left.forEach(([id]) => delete kept.example[id]);
  return Object.fromEntries([...left.map(([id]) => id), ...outdated].map((id) => [id, ""]));
}

function refuseUnsuited(zone, files, folder) {
  if (zone.dataset.takes === "file" && (folder || files.length > 1)) {
    const given = folder ? "a folder" : `${files.length} files`;
    throw new Error(`This takes one file, and was given ${given}; give each file to its own field`);
  }
  if (!files.length) throw new Error(`The folder ${folder} has no files of its own; choose the one that has them`);
}

// A folder stands for the files directly in it, which are all that natmort reads there.
async function dropped(items, files) {
  const folders = items.filter((item) => item?.isDirectory);
  if (!folders.length) return { files };
  if (items.length > 1) throw new Error("Drop one folder, with nothing else");
  const [reader, inside] = [folders[0].createReader(), []];
  const next = () => new Promise((done, fail) => reader.readEntries(done, fail));
  for (let some = await next(); some.length; some = await next()) inside.push(...some);
  const opened = inside.filter((item) => item.isFile).map((item) => new Promise((done, fail) => item.file(done, fail)));
  return { files: await Promise.all(opened), folder: folders[0].name };
}

document.addEventListener("change", ({ target }) => {
  const zone = target.closest("[data-files]");
  if (!zone || !target.files.length) return;
  const all = [...target.files];
  const folder = all[0].webkitRelativePath.split("/")[0];
  const files = all.filter((file) => file.webkitRelativePath.split("/").length <= 2);
  target.value = "";
  take(zone, files.map((file) => file.name), () => ({ files, folder }));
});

// A file that misses its field would otherwise take the page's place.
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  event.preventDefault();
  const zone = event.target.closest(".field.files")?.querySelector("[data-files]");
  if (!zone) return notify("Nothing was read. Drop a file on the field that it is for.", "fault");
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => item.webkitGetAsEntry());
  take(zone, files.map((file) => file.name), () => dropped(found, files));
});

document.addEventListener("click", ({ target }) => {
  const zone = target.matches("button") && target.closest("[data-files]");
  if (!zone) return;
  set({ ...outdatedBy(zone), [zone.dataset.files]: "" });
  zone.querySelector("input").focus();
});
