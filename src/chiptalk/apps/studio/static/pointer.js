// Selecting and drawing with the pointer.
/** @import { Control, Lane } from "./types" */

import { act, aim } from "./actions.js";
import { axis, frameAt, timeAt, valueAt, yOf } from "./axis.js";
import { shownControls, stroke } from "./paint.js";
import { choose, chooseControl, state } from "./state.js";
import { canvas, redraw } from "./timeline.js";

const SLIP_PIXELS = { mouse: 4, other: 10 }; // a click that moves no farther than this is still a click

/** @typedef {{ x: number, y: number, frame: number }} Point */

/** @param {PointerEvent} event */
function pointOf(event) {
  const [x, y] = [event.offsetX / axis.zoom, event.offsetY / axis.zoom];
  return { x, y, frame: frameAt(timeAt(x)) };
}

/** @param {number} y */
const laneAt = (y) => axis.lanes.find(({ top, height }) => y >= top && y < top + height);

/**
 * The control whose value lies nearest to the pointer.
 * @param {Lane} lane
 * @param {Point} point
 */
function grabbed(lane, { frame, y }) {
  const distance = (/** @type {Control} */ { values }) => Math.abs(yOf(lane, values[frame] ?? 1e9) - y);
  return shownControls(lane).reduce((best, control) => (distance(control) <= distance(best) ? control : best));
}

/**
 * @param {Lane} lane
 * @param {Point} start
 */
function drawer(lane, start) {
  const [control, aimed] = [grabbed(lane, start), aim()];
  const snapped = (/** @type {number} */ value) =>
    control.steps.reduce((best, step) => (Math.abs(step - value) < Math.abs(best - value) ? step : best), Infinity);
  /** @type {Map<number, number>} */
  const wanted = new Map();
  /** @type {Map<number, number>} */
  const points = new Map();
  let last = start;
  Object.assign(stroke, { control: control.name, points });
  chooseControl(control.name);
  return {
    move(/** @type {Point} */ point) {
      const count = Math.abs(point.frame - last.frame);
      for (let step = 0; step <= count; step++) {
        const at = last.frame + step * Math.sign(point.frame - last.frame);
        const value = valueAt(lane, count ? last.y + ((point.y - last.y) * step) / count : point.y);
        wanted.set(at, value);
        points.set(at, snapped(value));
      }
      last = point;
    },
    async end() {
      const drawn = [...wanted].sort(([one], [other]) => one - other);
      if (!drawn.length) return choose([start.frame, start.frame]);
      const frames = { first: drawn[0][0], last: drawn[drawn.length - 1][0] };
      const values = drawn.map(([, value]) => value);
      await act("draw", { control: control.name, values }, { ...aimed, frames, choices: NaN }); // not the selection
      points.clear();
    },
  };
}

/**
 * @param {Point} start
 * @param {boolean} extendsIt
 */
function selector(start, extendsIt) {
  const anchor = extendsIt && state.selection ? state.selection[0] : start.frame;
  choose(laneAt(start.y)?.kind === "ruler" ? null : [anchor, start.frame]);
  return { move: (/** @type {Point} */ { frame }) => choose([anchor, frame]), end() {} };
}

/** @type {{ move: (point: Point) => void, end: () => unknown } | null} */
let gesture = null;
/** Where the pointer went down, until it has moved far enough to be dragging. @type {PointerEvent | null} */
let press = null;

canvas.onpointerdown = (event) => {
  if (event.button || !state.view.phrase.frames.length || state.view.phrase.id !== state.wanted) return;
  canvas.focus({ preventScroll: true }); // so that a value that is being typed is entered first
  const start = pointOf((press = event));
  const lane = laneAt(start.y);
  canvas.setPointerCapture(event.pointerId);
  gesture = lane?.controls.length ? drawer(lane, start) : selector(start, event.shiftKey);
};
canvas.onpointermove = (event) => {
  const point = pointOf(event);
  canvas.style.cursor = laneAt(point.y)?.controls.length ? "crosshair" : "text";
  const slip = event.pointerType === "mouse" ? SLIP_PIXELS.mouse : SLIP_PIXELS.other;
  if (!gesture || (press && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) <= slip)) return;
  press = null;
  gesture.move(point);
  redraw();
};
canvas.onlostpointercapture = async () => {
  const ended = gesture;
  gesture = null;
  await ended?.end();
  redraw();
};
