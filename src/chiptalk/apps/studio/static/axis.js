// The time axis that every lane shares, and the lanes' own scales.
/** @import { Control, Lane, Part } from "./types" */

import { stretches } from "./alignment.js";
import { clamp } from "./dom.js";
import { state } from "./state.js";

const DESIGNED_FONT_PIXELS = 13;
export const GUTTER = 92; // pixels, for the lanes' titles and scales
const GAP = 3;
const NARROWEST_SECONDS = 0.1;
const FIXED_HEIGHTS = { ruler: 18, phones: 17, frames: 22 };

export const axis = {
  start: 0,
  seconds: 1,
  width: 1,
  height: 1,
  /** The canvas is drawn so many times as large, to match the size of the page's text. */
  zoom: 1,
  /** @type {Lane[]} */
  lanes: [],
};

export const wholeSeconds = () => Math.max(state.sounds.chip.seconds, stretches().at(-1)?.stop ?? 0, NARROWEST_SECONDS);
/** @param {number} time */
export const xOf = (time) => GUTTER + ((time - axis.start) / axis.seconds) * (axis.width - GUTTER);
/** @param {number} x */
export const timeAt = (x) => axis.start + ((x - GUTTER) / (axis.width - GUTTER)) * axis.seconds;

/** @param {DOMRectReadOnly} box of the canvas */
export function resize({ width, height }) {
  axis.zoom = parseFloat(getComputedStyle(document.documentElement).fontSize) / DESIGNED_FONT_PIXELS;
  Object.assign(axis, { width: Math.floor(width / axis.zoom), height: Math.floor(height / axis.zoom) });
  layOut();
}

/**
 * The parts of a sound that are in view, each with its own place for that sound's time.
 * @param {"source" | "chip"} side
 * @returns {Part[]}
 */
export function partsInView(side) {
  const [first, last] = [axis.start, axis.start + axis.seconds];
  const all = side === "source" ? stretches() : [{ start: first, stop: last, from: first, to: last }];
  return all
    .filter(({ start, stop }) => start < last && stop > first)
    .map(({ start, stop, from, to }) => {
      const pace = (to - from) / (stop - start);
      return {
        left: Math.round(xOf(Math.max(start, first))),
        right: Math.round(xOf(Math.min(stop, last))),
        xOf: (time) => xOf(start + (time - from) / pace),
        timeAt: (x) => from + (timeAt(x) - start) * pace,
      };
    });
}

/**
 * @param {number} start
 * @param {number} seconds
 */
export function look(start, seconds) {
  axis.seconds = clamp(seconds, NARROWEST_SECONDS, wholeSeconds());
  axis.start = clamp(start, 0, wholeSeconds() - axis.seconds);
}

/** @param {number} time */
export function frameAt(time) {
  const { frames } = state.view.phrase;
  let [low, high] = [0, frames.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (frames[middle].start <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * @param {Lane} lane
 * @param {number} value
 */
export function yOf(lane, value) {
  const share = lane.isLog
    ? Math.log(value / lane.low) / Math.log(lane.high / lane.low)
    : (value - lane.low) / (lane.high - lane.low);
  return lane.top + lane.height * (1 - share);
}

/**
 * @param {Lane} lane
 * @param {number} y
 */
export function valueAt(lane, y) {
  const share = clamp(1 - (y - lane.top) / lane.height, 0, 1);
  return lane.isLog ? lane.low * (lane.high / lane.low) ** share : lane.low + share * (lane.high - lane.low);
}

/**
 * @param {Lane["kind"]} kind
 * @param {string} title
 * @param {number} weight
 * @param {Partial<Lane>} more
 * @returns {Lane}
 */
const lane = (kind, title, weight, more = {}) => ({
  kind,
  title,
  weight,
  top: 0,
  height: 0,
  controls: [],
  low: 0,
  high: 1,
  ...more,
});

/** @param {Control[]} controls */
function pitchRange(controls) {
  const heard = [...controls.flatMap((control) => control.values), ...state.sounds.source.pitch].filter(
    (hz) => hz !== null,
  );
  const [low, high] = heard.reduce(([least, most], hz) => [Math.min(least, hz), Math.max(most, hz)], [80, 170]);
  return {
    low: 2 ** (Math.floor(2 * Math.log2(low / 1.1)) / 2),
    high: 2 ** (Math.ceil(2 * Math.log2(high * 1.1)) / 2),
    isLog: true,
  };
}

export function layOut() {
  const { controls } = state.view.phrase;
  const inLane = (/** @type {string} */ name) => controls.filter((control) => control.lane === name);
  const [pitch, formants, filters] = [inLane("pitch"), inLane("formant"), inLane("filter")];
  const lanes = [
    lane("ruler", "", 0),
    ...(state.sounds.source.phones?.length ? [lane("phones", "Phones", 0)] : []),
    lane("wave", "Original", 1, { side: "source" }),
    lane("spectrum", "", 1.7, { side: "source" }),
    lane("wave", "Chip", 1, { side: "chip" }),
    lane("spectrum", "", 1.7, { side: "chip" }),
    lane("frames", "Frames", 0),
    lane("curve", "Pitch", 2, { controls: pitch, ...pitchRange(pitch) }),
    lane("curve", "Energy", 1.6, { controls: inLane("energy"), low: -54, high: 4 }),
    ...(formants.length
      ? [lane("curve", "Formants", 3, { controls: formants, low: 0, high: state.sounds.chip.topHz })]
      : []),
    ...(filters.length ? [lane("curve", "Filter", 3, { controls: filters, low: -1.08, high: 1.08 })] : []),
    ...(state.sounds.chip.error.length ? [lane("error", "Error", 1.6)] : []),
  ];
  const fixed = (/** @type {Lane} */ each) => (each.weight ? 0 : FIXED_HEIGHTS[/** @type {"ruler"} */ (each.kind)]);
  const spare = axis.height - lanes.reduce((sum, each) => sum + fixed(each) + GAP, 0);
  const weights = lanes.reduce((sum, each) => sum + each.weight, 0);
  let top = 0;
  for (const each of lanes) {
    Object.assign(each, { top, height: Math.max(Math.floor(fixed(each) + (spare * each.weight) / weights), 1) });
    top += each.height + GAP;
  }
  axis.lanes = lanes;
}
