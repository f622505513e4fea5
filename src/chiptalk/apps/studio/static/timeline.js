// The canvas: its size, zooming and scrolling.

import { axis, layOut, look, resize, timeAt, wholeSeconds } from "./axis.js";
import { box, button, find, input } from "./dom.js";
import { paint } from "./paint.js";
import { position, transport } from "./player.js";
import { selectedSpan, state, watch } from "./state.js";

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

canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    if (event.ctrlKey) return zoom(Math.exp(-event.deltaY / 300), timeAt(event.offsetX / axis.zoom));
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
  resize(contentRect);
  const scale = axis.zoom * devicePixelRatio;
  Object.assign(canvas, { width: axis.width * scale, height: axis.height * scale });
  pen.scale(scale, scale);
  paint(pen);
}).observe(box("stage"));

let shown = { id: -1, seconds: 0 };
watch("view", () => {
  const showsAll = shown.id !== state.view.phrase.id || axis.seconds >= shown.seconds;
  shown = { id: state.view.phrase.id, seconds: wholeSeconds() };
  look(axis.start, showsAll ? Infinity : axis.seconds);
  layOut();
});
watch("selection", () => {
  const end = state.selection && state.view.phrase.frames[state.selection[1]].start;
  if (end !== null && !canvas.matches(":active") && (end < axis.start || end >= axis.start + axis.seconds))
    look(end - axis.seconds / 2, axis.seconds);
  redraw();
});
