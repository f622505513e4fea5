// The figures and faults of the phrase in view, its size and its gain.

import { act, aim } from "./actions.js";
import { box, button, input, make, onSingleClick, whole } from "./dom.js";
import { fill, numberIn, whenEntered } from "./fields.js";
import { state, watch } from "./state.js";

watch("view", () => {
  const { bytes, bitrate, seconds, faults, canRepair, share, canResize, hasGain, options } = state.view.phrase;
  const { snr } = state.sounds.chip;
  const figures = [
    [whole(bytes), "bytes"],
    [whole(bitrate), "bit/s"],
    [seconds.toFixed(2), "s"],
  ];
  if (snr !== undefined) figures.push([snr.toFixed(1), "dB above the error"]);
  box("figures").replaceChildren(
    ...figures.map(([figure, unit]) => make("span", {}, make("b", {}, figure), ` ${unit}`)),
  );
  box("fault-box").hidden = !faults.length;
  box("faults").replaceChildren(...faults.map(({ message }) => make("li", {}, message)));
  button("repair").hidden = !canRepair;
  box("size-box").hidden = !canResize;
  fill(input("size"), 100 * share);
  box("gain-label").hidden = !hasGain;
  fill(input("gain"), options.gain);
});

whenEntered(input("size"), aim, (aimed) => act("size", { share: input("size").valueAsNumber / 100 }, aimed));
whenEntered(input("gain"), aim, (aimed) => {
  const decibels = numberIn(input("gain"));
  if (decibels !== undefined) act("gain", { decibels }, aimed);
});
onSingleClick(button("repair"), () => act("repair"));
