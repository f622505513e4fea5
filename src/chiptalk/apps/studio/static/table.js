// Every frame as numbers. Only the rows that differ are drawn again.

import { box, button, make, measured, press } from "./dom.js";
import { choose, selected, state, watch } from "./state.js";

const [head, body] = [make("thead"), make("tbody")];
/** What each row shows. @type {string[]} */
let shown = [];

function showFrames() {
  if (box("table-box").hidden) return;
  const { frames, controls } = state.view.phrase;
  const headings = ["Frame", "ms", "Kind", "Bits", ...controls.map(({ label }) => label)];
  head.replaceChildren(make("tr", {}, ...headings.map((heading) => make("th", { scope: "col" }, heading))));
  const rows = [...body.rows];
  for (const row of rows.slice(frames.length)) row.remove();
  shown = frames.map(({ start, kind, bits }, number) => {
    const values = controls.map(({ names, codes, values, lane, unit }) =>
      lane ? measured(values[number], unit) : (names[codes[number]] ?? codes[number]),
    );
    const cells = [number, Math.round(1000 * start), kind, bits, ...values].map(String);
    const row = rows[number] ?? body.appendChild(make("tr", { onclick: () => choose([number, number]) }));
    if (String(cells) !== shown[number]) row.replaceChildren(...cells.map((cell) => make("td", {}, cell)));
    return String(cells);
  });
}

function markSelection() {
  if (box("table-box").hidden) return;
  const [range, rows] = [selected(), [...body.rows]];
  rows.forEach((row, at) => row.classList.toggle("chosen", range !== null && at >= range.first && at <= range.last));
  if (state.selection) rows[state.selection[1]].scrollIntoView({ block: "nearest" });
}

export function toggleTable() {
  press("show-table", box("table-box").hidden === true);
  box("table-box").hidden = !box("table-box").hidden;
  showFrames();
  markSelection();
}

box("table").append(head, body);
button("show-table").onclick = toggleTable;
watch("view", showFrames);
watch("selection", markSelection);
