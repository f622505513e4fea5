// The canvas: its size, zooming and scrolling, selecting, and drawing with the pointer.
/** @import { Control, Lane } from "./types" */

import { axis, frameAt, layOut, look, timeAt, valueAt, wholeSeconds, yOf } from "./axis.js";
import { box, button, find, input } from "./dom.js";
import { paint, shownControls, stroke } from "./paint.js";
import { position, transport } from "./player.js";
import { act, choose, selectedSpan, state, watch } from "./state.js";

const ZOOM_STEP = 1.6;
export const canvas = find("timeline", HTMLCanvasElement);
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
let isDue = false;

export function redraw() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    const playhead = position();
    if (playhead !== null) {
      if (playhead > axis.start + axis.seconds || playhead < axis.start) look(playhead, axis.seconds);
      redraw();
    }
    const slack = wholeSeconds() - axis.seconds;
    Object.assign(input("scroll"), { disabled: slack < 1e-6, value: slack && axis.start / slack });
    paint(pen);
  });
}

/** @param {number} factor above 1 to come closer */
export function zoom(factor, around = selectedSpan()?.start ?? axis.start + axis.seconds / 2) {
  const share = (around - axis.start) / axis.seconds;
  look(0, axis.seconds / factor);
  look(around - share * axis.seconds, axis.seconds);
  redraw();
}

export const zoomIn = () => zoom(ZOOM_STEP);
export const zoomOut = () => zoom(1 / ZOOM_STEP);
export const zoomAll = () => zoom(0);

/**
 * The control whose value lies nearest to the pointer.
 * @param {Lane} lane
 * @param {number} frame
 * @param {number} y
 */
function grabbed(lane, frame, y) {
  const distance = (/** @type {Control} */ { values }) => Math.abs(yOf(lane, values[frame] ?? 1e9) - y);
  return shownControls(lane).reduce((best, control) => (distance(control) <= distance(best) ? control : best));
}

/** @param {number} y */
const laneAt = (y) => axis.lanes.find(({ top, height }) => y >= top && y < top + height);

/**
 * @param {Lane} lane
 * @param {PointerEvent} start
 */
function drawer(lane, start) {
  const control = grabbed(lane, frameAt(timeAt(start.offsetX)), start.offsetY);
  let last = { frame: frameAt(timeAt(start.offsetX)), y: start.offsetY };
  const snapped = (/** @type {number} */ value) =>
    control.steps.reduce((best, step) => (Math.abs(step - value) < Math.abs(best - value) ? step : best), Infinity);
  /** @type {Map<number, number>} */
  const wanted = new Map();
  stroke.control = control.name;
  choose(state.selection ?? [last.frame, last.frame], control.name);
  return {
    move(/** @type {PointerEvent} */ event) {
      const frame = frameAt(timeAt(event.offsetX));
      const count = Math.abs(frame - last.frame);
      for (let step = 0; step <= count; step++) {
        const at = last.frame + step * Math.sign(frame - last.frame);
        const value = valueAt(lane, count ? last.y + ((event.offsetY - last.y) * step) / count : event.offsetY);
        wanted.set(at, value);
        stroke.points.set(at, snapped(value));
      }
      last = { frame, y: event.offsetY };
    },
    async end() {
      if (wanted.size) await act("draw", { control: control.name, points: [...wanted] });
      else choose([last.frame, last.frame]);
      stroke.points.clear();
    },
  };
}

/** @param {PointerEvent} start */
function selector(start) {
  const first = frameAt(timeAt(start.offsetX));
  const anchor = start.shiftKey && state.selection ? state.selection[0] : first;
  choose(laneAt(start.offsetY)?.kind === "ruler" ? null : [anchor, first]);
  return { move: (/** @type {PointerEvent} */ event) => choose([anchor, frameAt(timeAt(event.offsetX))]), end() {} };
}

/** @type {{ move: (event: PointerEvent) => void, end: () => unknown } | null} */
let gesture = null;

canvas.onpointerdown = (event) => {
  if (event.button || !state.view.phrase.frames.length) return;
  const lane = laneAt(event.offsetY);
  canvas.setPointerCapture(event.pointerId);
  gesture = lane?.controls.length ? drawer(lane, event) : selector(event);
};
canvas.onpointermove = (event) => {
  canvas.style.cursor = laneAt(event.offsetY)?.controls.length ? "crosshair" : "text";
  gesture?.move(event);
  if (gesture) redraw();
};
canvas.onlostpointercapture = async () => {
  const ended = gesture;
  gesture = null;
  await ended?.end();
  redraw();
};
canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    if (event.ctrlKey) return zoom(Math.exp(-event.deltaY / 300), timeAt(event.offsetX));
    look(axis.start + ((event.deltaX + event.deltaY) / axis.width) * axis.seconds, axis.seconds);
    redraw();
  },
  { passive: false },
);
input("scroll").oninput = () => {
  look(input("scroll").valueAsNumber * (wholeSeconds() - axis.seconds), axis.seconds);
  redraw();
};
button("zoom-in").onclick = zoomIn;
button("zoom-out").onclick = zoomOut;
button("zoom-all").onclick = zoomAll;
transport.addEventListener("change", redraw);

new ResizeObserver(([{ contentRect }]) => {
  Object.assign(axis, { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) });
  Object.assign(canvas, { width: axis.width * devicePixelRatio, height: axis.height * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  layOut();
  paint(pen);
}).observe(box("stage"));

let shown = { number: -1, seconds: 0 };
watch("view", () => {
  const showsAll = shown.number !== state.view.current || axis.seconds >= shown.seconds;
  shown = { number: state.view.current, seconds: wholeSeconds() };
  look(axis.start, showsAll ? Infinity : axis.seconds);
  layOut();
});
watch("selection", () => {
  const end = state.selection && state.view.phrase.frames[state.selection[1]].start;
  if (end !== null && !gesture && (end < axis.start || end >= axis.start + axis.seconds))
    look(end - axis.seconds / 2, axis.seconds);
  redraw();
});
