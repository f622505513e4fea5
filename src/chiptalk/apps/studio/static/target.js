// The machine or chip, its settings, and the comparison of chips. All of them come from the server's registry.
/** @import { Setting, Summary, Value } from "./types" */

import { act } from "./actions.js";
import { fetchSound } from "./api.js";
import { box, button, dialog, find, make, select, whole } from "./dom.js";
import { tell } from "./messages.js";
import { play, stop } from "./player.js";
import { state, watch } from "./state.js";

const { chips, machines } = state.catalogue;
const chipNamed = (/** @type {string} */ name) => chips.find((chip) => chip.name === name) ?? chips[0];

/** @param {{ chip: string | null, machine: string | null, settings: Record<string, Value> }} target */
const changeTo = (target) => act("target", target);

function showTarget() {
  const { target, phrases } = state.view;
  const others = phrases.filter(({ otherChip }) => otherChip).length;
  select("target").value = target.machine ? `machine ${target.machine}` : `chip ${target.chip}`;
  box("others").hidden = !others;
  box("others-text").textContent = `${whole(others)} of these are for another chip, or other settings.`;
}

/** @param {Setting} setting */
function fieldFor({ name, choices, default: usual }) {
  const value = state.view.target.settings[name] ?? usual;
  const id = `setting-${name}`;
  if (typeof usual === "boolean") return make("input", { id, type: "checkbox", checked: Boolean(value) });
  if (!choices)
    return make("input", { id, value: String(state.view.target.given[name] ?? ""), placeholder: String(value) });
  return make(
    "select",
    { id },
    ...choices.map((choice) => new Option(String(choice), String(choice), false, String(choice) === String(value))),
  );
}

function openSettings() {
  const { chip, machine, given, settings: preset } = state.view.target;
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
    changeTo({ chip, machine: null, settings: {} });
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
  const compared = (await act("compare"))?.compared;
  if (!compared?.length) return;
  const headings = ["Chip", "Family", "Bytes", "bit/s", "Hear it"].map((heading) =>
    make("th", { scope: "col" }, heading),
  );
  box("compared").replaceChildren(
    make("thead", {}, make("tr", {}, ...headings)),
    make("tbody", {}, ...compared.map(comparedRow)),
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
button("convert").onclick = () => {
  const { chip, machine, given } = state.view.target;
  changeTo({ chip, machine, settings: given });
};
watch("view", showTarget);
