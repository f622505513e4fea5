// Downloading or copying the phrases, in any format.

import { aim, inTurn } from "./actions.js";
import { request } from "./api.js";
import { box, button, dialog, find, input, make, select, whole } from "./dom.js";
import { showProgress } from "./messages.js";
import { state, watch } from "./state.js";

const LONGEST_PREVIEW = 20000;
const preview = find("preview", HTMLTextAreaElement);
/** @type {File | null} */
let file = null;
let asked = 0;
let wantsAll = true;
/** The user's choice, for as long as the target offers the same format first. */
let chosen = { format: "", first: "" };

const format = () => state.view.formats.find(({ name }) => name === select("format").value) ?? state.view.formats[0];

/** It waits for any work that is running, so that the file has all that was asked for before it. */
async function prepare() {
  const turn = ++asked;
  button("download").disabled = button("copy").disabled = true;
  [preview.value, box("export-note").textContent] = ["", "Working\u2026"];
  try {
    const [made, notes] = await inTurn(aim(), ({ revision }) => fetchFile(revision));
    const text = format().is_text ? await made.slice(0, LONGEST_PREVIEW).text() : "This format is not text.";
    if (turn !== asked) return;
    [file, preview.value] = [made, text];
    box("export-note").textContent = `${made.name}, ${whole(made.size)} bytes. ${notes}`;
    button("download").disabled = false;
    button("copy").disabled = !format().is_text;
  } catch (error) {
    if (turn === asked) box("export-note").textContent = error instanceof Error ? error.message : "";
  }
}

/**
 * @param {number} revision
 * @returns {Promise<[File, string]>} with the server's notes on it
 */
async function fetchFile(revision) {
  const { name, holds } = format();
  const takesAll = holds === "all" || (holds === "any" && wantsAll);
  Object.assign(input("export-all"), { checked: takesAll, disabled: holds !== "any" });
  const query = { format: name, revision, ...(takesAll ? {} : { phrase: state.wanted }) };
  const response = await request("export", query).finally(showProgress());
  const header = (/** @type {string} */ key) => decodeURIComponent(response.headers.get(key) ?? "");
  return [new File([await response.blob()], header("File-Name")), header("Notes")];
}

export function openExport() {
  wantsAll = true;
  dialog("export").append(box("working")); // nothing behind a modal dialog can be pressed, and that holds for Cancel
  dialog("export").showModal();
  prepare();
}

watch("view", () => {
  const { formats } = state.view;
  const groups = Map.groupBy(formats, ({ group }) => group);
  select("format").replaceChildren(
    ...[...groups].map(([label, members]) =>
      make(
        "optgroup",
        { label },
        ...members.map(({ name, title, suffix }) => new Option(`${title} (${suffix})`, name)),
      ),
    ),
  );
  const stays = chosen.first === formats[0].name && formats.some(({ name }) => name === chosen.format);
  select("format").value = stays ? chosen.format : formats[0].name;
});
select("format").onchange = () => {
  chosen = { format: select("format").value, first: state.view.formats[0].name };
  prepare();
};
input("export-all").onchange = () => {
  wantsAll = input("export-all").checked;
  prepare();
};
button("open-export").onclick = openExport;
dialog("export").onclose = () => dialog("export").open || box("toast").append(box("working"));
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
