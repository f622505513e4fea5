// The list of phrases, the budget, and the figures and faults of the phrase in view.

import { box, button, fill, find, input, make, select, whole } from "./dom.js";
import { act, state, watch } from "./state.js";

const NATURAL_SIZE = 0.8; // about where the slider stands before it has been moved

function showBudget() {
  const { phrases, budget } = state.view;
  const total = phrases.reduce((sum, { bytes }) => sum + bytes, 0);
  const left =
    budget === null ? "" : total > budget ? `, ${whole(total - budget)} too many` : `, ${whole(budget - total)} left`;
  Object.assign(box("total"), {
    textContent: `${whole(total)} bytes in all${left}`,
    className: total > (budget ?? total) ? "over" : "",
  });
  Object.assign(find("meter", HTMLMeterElement), {
    hidden: !budget,
    max: budget ?? 1,
    high: 0.999 * (budget ?? 1),
    value: total,
  });
  fill(input("budget"), budget);
}

function showFigures() {
  const { bytes, bitrate, seconds, faults, size, canResize } = state.view.phrase;
  const { snr } = state.sounds.chip;
  const figures = [
    [whole(bytes), "bytes"],
    [whole(bitrate), "bit/s"],
    [seconds.toFixed(2), "s"],
  ];
  if (snr !== undefined) figures.push([snr.toFixed(1), "dB above the error"]);
  box("figures").replaceChildren(...figures.flatMap(([figure, unit]) => [make("b", {}, figure), ` ${unit}\u2003`]));
  box("fault-box").hidden = !faults.length;
  box("faults").replaceChildren(
    ...faults.map(({ message }) => make("li", {}, message.replace("`convert --repair`", "Repair"))),
  );
  box("size-box").hidden = !canResize;
  fill(input("size"), 100 * (size ?? NATURAL_SIZE));
}

watch("view", () => {
  const { phrases, current, phrase, canUndo, canRedo } = state.view;
  const options = phrases.map(
    ({ name, chip, bytes }) =>
      new Option(`${name} \u00b7 ${whole(bytes)}${chip === phrase.chip ? "" : ` \u00b7 ${chip}`}`),
  );
  select("phrases").replaceChildren(...options);
  select("phrases").selectedIndex = current;
  fill(input("name"), phrase.name);
  button("remove").disabled = phrases.length < 2;
  button("undo").disabled = !canUndo;
  button("redo").disabled = !canRedo;
  showBudget();
  showFigures();
});

select("phrases").onchange = () => act("show", { number: select("phrases").selectedIndex });
input("name").onchange = () => act("rename", { name: input("name").value });
input("budget").onchange = () =>
  act("budget", { size: input("budget").value === "" ? null : input("budget").valueAsNumber });
input("size").onchange = () => act("size", { share: input("size").valueAsNumber / 100 });
for (const action of ["remove", "undo", "redo", "repair"]) button(action).onclick = () => act(action);
