// The frames as numbers. A long phrase shows the page of frames that has the selection.

import { box, button, make, measured, press } from "./dom.js";
import { choose, selected, state, watch } from "./state.js";

const PAGE = 200;

function fill() {
  if (box("table-box").hidden) return;
  const { frames, controls } = state.view.phrase;
  const range = selected();
  const first = Math.floor((state.selection?.[1] ?? 0) / PAGE) * PAGE;
  const headings = ["Frame", "ms", "Kind", "Bits", ...controls.map(({ label }) => label)];
  const rows = frames.slice(first, first + PAGE).map(({ start, kind, bits }, at) => {
    const number = first + at;
    const values = controls.map(({ names, codes, values, lane, unit }) =>
      lane ? measured(values[number], unit) : (names[codes[number]] ?? codes[number]),
    );
    const className = range && number >= range.first && number <= range.last ? "chosen" : "";
    const cells = [number, Math.round(1000 * start), kind, bits, ...values].map((cell) => make("td", {}, String(cell)));
    return make("tr", { className, onclick: () => choose([number, number]) }, ...cells);
  });
  const more =
    frames.length > PAGE
      ? [make("caption", {}, `Frames ${first} on, of ${frames.length}. Select a later one to see more.`)]
      : [];
  const head = make("thead", {}, make("tr", {}, ...headings.map((heading) => make("th", { scope: "col" }, heading))));
  box("table").replaceChildren(...more, head, make("tbody", {}, ...rows));
  if (state.selection) rows[state.selection[1] - first].scrollIntoView({ block: "nearest" });
}

export function toggleTable() {
  press("show-table", box("table-box").hidden === true);
  box("table-box").hidden = !box("table-box").hidden;
  fill();
}

button("show-table").onclick = toggleTable;
watch("selection", fill);
