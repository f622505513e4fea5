// The machine or chip, its settings, and the comparison of chips. All of them come from the server's registry.
/** @import { Setting, Summary, Value } from "./types" */

import { fetchSound } from "./api.js";
import { box, button, dialog, find, make, select, whole } from "./dom.js";
import { tell } from "./messages.js";
import { play, stop } from "./player.js";
import { act, state, watch } from "./state.js";

const { chips, machines } = state.catalogue;
const chipNamed = (/** @type {string} */ name) => chips.find((chip) => chip.name === name) ?? chips[0];

/**
 * Data may have been read as the wrong chip's, so the user is asked what is meant.
 * @param {{ chip: string | null, machine: string | null, settings: Record<string, Value> }} target
 */
function changeTo(target) {
  if (state.view.phrase.kind !== "data") return act("chip", target);
  for (const [id, keeps] of Object.entries({ "keep-bytes": true, convert: false })) {
    button(id).onclick = () => {
      dialog("reading").close();
      act("chip", { ...target, keeps_bytes: keeps });
    };
  }
  dialog("reading").showModal();
}

function showTarget() {
  const { machine, chip } = state.view.phrase;
  select("target").value = machine ? `machine ${machine}` : `chip ${chip}`;
}

/** @param {Setting} setting */
function fieldFor({ name, choices, default: usual }) {
  const value = state.view.phrase.preset[name] ?? usual;
  const id = `setting-${name}`;
  if (typeof usual === "boolean") return make("input", { id, type: "checkbox", checked: Boolean(value) });
  if (!choices)
    return make("input", { id, value: String(state.view.phrase.given[name] ?? ""), placeholder: String(value) });
  return make(
    "select",
    { id },
    ...choices.map((choice) => new Option(String(choice), String(choice), false, String(choice) === String(value))),
  );
}

function openSettings() {
  const { chip, machine, given, preset } = state.view.phrase;
  const fields = chipNamed(chip).settings.map((setting) => ({ setting, field: fieldFor(setting) }));
  box("settings-title").textContent = `Settings of the ${chip}`;
  box("settings-fields").replaceChildren(
    ...fields.flatMap(({ setting, field }) => [
      make("label", { htmlFor: field.id }, setting.label),
      field,
      make("p", { className: "hint" }, setting.help),
    ]),
  );
  find("settings-form", HTMLFormElement).onsubmit = (event) => {
    event.preventDefault();
    dialog("settings").close();
    const chosen = fields.flatMap(({ setting: { name, default: usual }, field }) => {
      const value = field instanceof HTMLInputElement && field.type === "checkbox" ? field.checked : field.value;
      const isUsual = !(name in given) && String(value) === String(preset[name] ?? usual);
      return value === "" || isUsual ? [] : [[name, value]];
    });
    changeTo({ chip, machine, settings: Object.fromEntries(chosen) });
  };
  dialog("settings").showModal();
}

/** @param {Summary} summary */
function comparedRow({ key, chip, bytes, bitrate }) {
  const hear = () => fetchSound(key, false).then((sound) => play(sound, { start: 0, stop: sound.seconds }), tell);
  const use = () => {
    dialog("comparison").close();
    act("take", { key });
  };
  const buttons = [
    make("button", { onclick: hear, ariaLabel: `Play ${chip}` }, "Play"),
    " ",
    make("button", { onclick: use, ariaLabel: `Use ${chip}` }, "Use"),
  ];
  const cells = [chipNamed(chip).family, whole(bytes), whole(bitrate)].map((cell) => make("td", {}, cell));
  return make("tr", {}, make("th", { scope: "row" }, chip), ...cells, make("td", {}, ...buttons));
}

async function compare() {
  if (!(await act("compare")) || !state.view.compared.length) return;
  const headings = ["Chip", "Family", "Bytes", "bit/s", "Hear it"].map((heading) =>
    make("th", { scope: "col" }, heading),
  );
  box("compared").replaceChildren(
    make("thead", {}, make("tr", {}, ...headings)),
    make("tbody", {}, ...state.view.compared.map(comparedRow)),
  );
  dialog("comparison").showModal();
}

select("target").append(
  make("optgroup", { label: "Machines" }, ...machines.map(({ name, title }) => new Option(title, `machine ${name}`))),
  ...[...new Set(chips.map(({ family }) => family))].map((label) => {
    const members = chips.filter(({ family }) => family === label);
    return make(
      "optgroup",
      { label },
      ...members.map(({ name, description }) => new Option(`${name}: ${description}`, `chip ${name}`)),
    );
  }),
);
select("target").onchange = () => {
  const [kind, name] = select("target").value.split(" ");
  changeTo({ chip: null, machine: null, [kind]: name, settings: {} });
};
button("open-settings").onclick = openSettings;
button("compare").onclick = compare;
dialog("comparison").onclose = stop;
dialog("reading").onclose = showTarget;
watch("view", showTarget);
