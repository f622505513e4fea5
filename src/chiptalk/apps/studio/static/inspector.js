// The selection: its tools, its values as fields, and the palette of phonemes.
/** @import { Control } from "./types" */

import { act, actOnSelection, aimAtSelection, send } from "./actions.js";
import { box, button, make, measured, onSingleClick } from "./dom.js";
import { fill, whenEntered } from "./fields.js";
import { choose, chooseControl, selected, selectedSpan, state, watch } from "./state.js";

const STRETCH = 1.25;

/** @type {Record<string, () => unknown>} */
export const tools = {
  ...Object.fromEntries(
    ["flip", "split", "merge", "insert", "delete"].map((name) => [name, () => actOnSelection(name)]),
  ),
  longer: () => actOnSelection("stretch", { factor: STRETCH }),
  shorter: () => actOnSelection("stretch", { factor: 1 / STRETCH }),
  more: () => actOnSelection("refit", { wants_more: true }),
  fewer: () => actOnSelection("refit", { wants_more: false }),
  trim() {
    const span = selectedSpan();
    return send("do/trim", aimAtSelection(), () => JSON.stringify(span));
  },
};
const toolButtons = [...box("right").querySelectorAll("button")].filter((each) => each.dataset.do);
for (const each of toolButtons) {
  const name = each.dataset.do ?? "";
  if (["delete", "trim"].includes(name)) onSingleClick(each, tools[name]);
  else each.onclick = tools[name];
}

/** @param {number} highest */
const numberField = (highest) => make("input", { type: "number", min: "0", max: String(highest) });

/** @param {Control} control */
function fieldFor(control) {
  const options = control.names.map((name, code) => new Option(`${name}  ${control.examples[code]}`, String(code)));
  const field = options.length ? make("select", {}, ...options) : numberField(control.highest);
  const reading = make("span", { hidden: options.length > 0 });
  whenEntered(field, aimAtSelection, (aimed) => {
    if (field.value !== "" && aimed.frames && field.reportValidity())
      act("set", { control: control.name, code: Number(field.value) }, aimed);
  });
  field.onfocus = () => chooseControl(control.name);
  const className = options.length ? "wide" : control.lane ? "" : "plain";
  return { field, reading, label: make("label", { className }, make("span", {}, control.label), reading, field) };
}

/** @param {Control | undefined} control */
function fillPalette(control) {
  box("palette-box").hidden = !control;
  const keys = (control?.names ?? []).map((name, phoneme) => {
    const onclick = () => {
      const beforeEnd = state.view.phrase.frames.length - 2;
      if (!state.selection) choose([beforeEnd, beforeEnd]);
      actOnSelection("insert", { phoneme });
    };
    return make(
      "button",
      { onclick, tabIndex: phoneme ? -1 : 0 },
      `${name} `,
      make("small", {}, control?.examples[phoneme] ?? ""),
    );
  });
  box("palette").replaceChildren(...keys);
  box("palette").onkeydown = (event) => {
    const step = new Map(Object.entries({ ArrowLeft: -1, ArrowRight: 1, ArrowUp: -4, ArrowDown: 4 })).get(event.key);
    if (!step) return;
    event.preventDefault();
    keys[keys.findIndex((key) => key === event.target) + step]?.focus();
  };
}

/** @type {ReturnType<typeof fieldFor>[]} */
let fields = [];
let builtFor = "";

watch("view", () => {
  const { controls, chip } = state.view.phrase;
  box("frame-tools").hidden = !controls.length;
  box("wave-tools").hidden = controls.length > 0;
  if (builtFor === (builtFor = `${chip} ${controls.map(({ name }) => name)}`)) return;
  fields = controls.map(fieldFor);
  box("controls").replaceChildren(...fields.map(({ label }) => label));
  fillPalette(controls.find((control) => control.names.length));
});

watch("selection", () => {
  const { controls, frames, canResize } = state.view.phrase;
  const [range, frame] = [selected(), state.selection?.[1] ?? 0];
  controls.forEach((control, at) => {
    const { field, reading, label } = fields[at];
    field.disabled = !range;
    const isMixed = range && new Set(control.codes.slice(range.first, range.last + 1)).size > 1;
    fill(field, range && !(isMixed && control.names.length) ? control.codes[frame] : null); // so that any name is a change
    reading.textContent = range ? measured(control.values[frame], control.unit) : "";
    label.classList.toggle("active", control.name === state.control);
  });
  const hasOnlyNames = controls.length === 1;
  for (const each of toolButtons) {
    const name = each.dataset.do ?? "";
    const isRuledOut = (["more", "fewer"].includes(name) && !canResize) || (name === "flip" && hasOnlyNames);
    each.disabled = !range || isRuledOut || (name === "merge" && range.first === range.last);
  }
  const control = controls.find(({ name }) => name === state.control);
  const value =
    control &&
    (control.names[control.codes[frame]] ?? (measured(control.values[frame], control.unit) || control.codes[frame]));
  const place =
    range && (range.first === range.last ? `Frame ${range.first}` : `Frames ${range.first} to ${range.last}`);
  const detail =
    range && control ? `${frames[frame].kind}; ${control.label} ${value}` : "Drag over the sound to select";
  box("selected").replaceChildren(place ?? "Nothing is selected", make("p", { className: "hint" }, detail));
});

onSingleClick(button("clear"), () => act("afresh"));
