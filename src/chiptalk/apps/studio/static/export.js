// Downloading or copying the phrases, in any format.

import { request } from "./api.js";
import { box, button, dialog, find, input, make, select, whole } from "./dom.js";
import { state } from "./state.js";

const LONGEST_PREVIEW = 20000;
const { formats } = state.catalogue;
/** @type {File | null} */
let file = null;
let asked = 0;

async function prepare() {
  const [format, number] = [formats[select("format").selectedIndex], ++asked];
  input("export-all").disabled = format.holdsOne;
  button("download").disabled = button("copy").disabled = true;
  let [preview, note] = ["", "Working\u2026"];
  box("export-note").textContent = note;
  try {
    const response = await request(
      `export?format=${format.name}${input("export-all").checked && !format.holdsOne ? "&all" : ""}`,
    );
    const made = new File([await response.blob()], decodeURIComponent(response.headers.get("File-Name") ?? "speech"));
    preview = format.isText ? await made.slice(0, LONGEST_PREVIEW).text() : "This format is not text.";
    if (number !== asked) return;
    [file, note] = [made, `${made.name}, ${whole(made.size)} bytes`];
    button("download").disabled = false;
    button("copy").disabled = !format.isText;
  } catch (error) {
    if (number !== asked) return;
    note = error instanceof Error ? error.message : "";
  }
  find("preview", HTMLTextAreaElement).value = preview;
  box("export-note").textContent = note;
}

let formatIsFor = "";

export function openExport() {
  const machine = state.catalogue.machines.find(({ name }) => name === state.view.phrase.machine);
  if (machine && formatIsFor !== machine.name) select("format").value = machine.syntax;
  formatIsFor = machine?.name ?? "";
  dialog("export").showModal();
  prepare();
}

select("format").append(
  ...formats.map(({ name, suffix }) => new Option(`${name} (${suffix})`, name, false, name === "c")),
);
select("format").onchange = () => {
  input("export-all").checked ||= select("format").value === "vocabulary";
  prepare();
};
input("export-all").onchange = prepare;
button("open-export").onclick = openExport;
button("download").onclick = () => {
  if (!file) return;
  const href = URL.createObjectURL(file);
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
};
button("copy").onclick = async () => {
  const copying = navigator.clipboard.writeText((await file?.text()) ?? "");
  box("export-note").textContent = await copying.then(
    () => "Copied.",
    () => "The browser would not copy it. Download it instead.",
  );
};
