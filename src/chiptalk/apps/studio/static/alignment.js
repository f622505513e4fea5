// Where each moment of the chip's sound came from in the original. Edits that change lengths move the two apart.
/** @import { Frame, Stretch } from "./types" */

import { state } from "./state.js";

const NEARLY_SECONDS = 0.002;
const WIDEST_FRAME_SECONDS = 0.07; // a wider step through the original is a cut, unless the frame is long itself

/** @type {WeakMap<Frame[], Stretch[]>} */
const known = new WeakMap();

/** The chip's time from `start` to `stop` is the original's from `from` to `to`. They are in order, with no gaps. */
export function stretches() {
  const { frames } = state.view.phrase;
  const found = known.get(frames) ?? stretchesOf(frames);
  known.set(frames, found);
  return found;
}

/** @param {Frame[]} frames */
function stretchesOf(frames) {
  /** @type {Stretch[]} */
  const made = [];
  const firsts = frames.filter((frame, at) => frame.origin !== frames[at - 1]?.origin); // copies share their origin
  firsts.forEach(({ start, seconds, origin }, at) => {
    const next = firsts[at + 1];
    const [stop, step] = next ? [next.start, next.origin - origin] : [start + seconds, seconds];
    const isCut = step < 0 || step > Math.max(WIDEST_FRAME_SECONDS, 2 * seconds);
    const stretch = { start, stop, from: origin, to: origin + (isCut ? seconds : step) };
    const last = made.at(-1);
    if (last && isEven(last) && isEven({ ...stretch, start: last.start, from: last.from }) && isEven(stretch))
      Object.assign(last, { stop, to: stretch.to });
    else if (stop > start) made.push(stretch);
  });
  const { stop, to } = made.at(-1) ?? { stop: 0, to: 0 };
  const rest = Math.max(state.sounds.source.seconds - to, 0);
  const isCutShort = state.view.phrase.isEdited && frames.length > 0;
  return rest > 0 && !isCutShort ? [...made, { start: stop, stop: stop + rest, from: to, to: to + rest }] : made;
}

/** @param {Stretch} stretch */
const isEven = ({ start, stop, from, to }) => Math.abs(stop - start - (to - from)) < NEARLY_SECONDS;

/** @param {number} time of the chip */
export function inSource(time) {
  const stretch = stretches().findLast(({ start }) => start <= time);
  if (!stretch) return time;
  const { start, stop, from, to } = stretch;
  return from + (Math.min(time, stop) - start) * ((to - from) / (stop - start));
}

/** A moment that was cut out stands at the cut. @param {number} time of the original */
export function onChip(time) {
  const stretch = stretches().find(({ to }) => time < to) ?? stretches().at(-1);
  if (!stretch) return time;
  const { start, stop, from, to } = stretch;
  return start + (Math.min(Math.max(time, from), to) - from) * ((stop - start) / (to - from));
}
