// The whole timeline, lane by lane.
/** @import { Control, Lane, Part, Sound } from "./types" */

import { onChip } from "./alignment.js";
import { axis, frameAt, GUTTER, partsInView, xOf, yOf } from "./axis.js";
import { paintPeaks, paintSpectrum } from "./paint-sound.js";
import { position } from "./player.js";
import { selectedSpan, state } from "./state.js";

const ERROR_MAGNIFIED = 4;
const KIND_COLOURS = new Map(
  Object.entries({
    silent: "quiet",
    pause: "quiet",
    closure: "source",
    unvoiced: "noise",
    mixed: "noise",
    repeat: "repeat",
  }),
);

/** The values of a drag that has not ended, by frame. */
export const stroke = { control: "", points: /** @type {Map<number, number>} */ (new Map()) };

/** @type {CanvasRenderingContext2D} */
let pen;
/** @type {CSSStyleDeclaration} */
let style;
const colour = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`).trim();

/** @param {CanvasRenderingContext2D} context */
export function paint(context) {
  [pen, style] = [context, getComputedStyle(document.documentElement)];
  pen.clearRect(0, 0, axis.width, axis.height);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
  for (const lane of axis.lanes) {
    write(lane.title, 8, lane.top + Math.min(lane.height / 2, 11), "ink");
    if (lane.kind === "spectrum") write(`0\u2013${state.sounds.chip.topHz / 1000} kHz`, 8, lane.top + 8, "faint");
    if (lane.kind === "curve") paintScale(lane);
    clipped(lane.top, lane.height, () => {
      if (lane.kind !== "ruler") fill("lane", GUTTER, lane.top, axis.width, lane.height);
      PAINTERS[lane.kind](lane, state.sounds[lane.side ?? "chip"]);
    });
  }
  clipped(0, axis.height, paintMarks);
}

/**
 * @param {number} top
 * @param {number} height
 * @param {() => void} draw
 */
function clipped(top, height, draw, left = GUTTER, right = axis.width) {
  pen.save();
  pen.beginPath();
  pen.rect(left, top, right - left, height);
  pen.clip();
  draw();
  pen.restore();
}

/**
 * The original is drawn in parts, each above the frames that came from it.
 * @param {Lane} lane
 * @param {"source" | "chip"} side
 * @param {(part: Part) => void} draw
 */
function inParts(lane, side, draw) {
  for (const part of partsInView(side)) clipped(lane.top, lane.height, () => draw(part), part.left, part.right);
}

/**
 * @param {string} shade
 * @param {[number, number, number, number]} box
 */
function fill(shade, ...box) {
  pen.fillStyle = colour(shade);
  pen.fillRect(...box);
}

/**
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {string} shade
 * @param {CanvasTextAlign} textAlign
 */
function write(text, x, y, shade, textAlign = "left") {
  Object.assign(pen, { fillStyle: colour(shade), textAlign });
  pen.fillText(text, x, y);
}

/** @param {number} least */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((step) => step * power >= least) ?? 10);
}

function framesInView() {
  const { frames } = state.view.phrase;
  const first = Math.max(frameAt(axis.start) - 1, 0);
  return frames.slice(first, frameAt(axis.start + axis.seconds) + 2).map((frame, at) => {
    return { ...frame, number: first + at, left: xOf(frame.start), right: xOf(frame.start + frame.seconds) };
  });
}

/** @type {Record<Lane["kind"], (lane: Lane, sound: Sound) => void>} */
const PAINTERS = {
  ruler(lane) {
    const step = roundStep((axis.seconds * 70) / axis.width);
    for (let tick = Math.floor(axis.start / step); tick * step < axis.start + axis.seconds; tick++) {
      fill("line", Math.round(xOf(tick * step)), 5, 1, lane.height);
      write(`${Number((tick * step).toFixed(3))} s`, xOf(tick * step) + 4, 11, "faint");
    }
  },
  phones(lane) {
    for (const { phone, start, seconds } of state.sounds.source.phones ?? []) {
      const [left, right] = [xOf(onChip(start)), xOf(onChip(start + seconds))];
      if (right < GUTTER || left > axis.width) continue;
      fill("line", Math.round(left), lane.top, 1, lane.height);
      if (right - left > 13) write(phone.replace(/\d/, ""), (left + right) / 2, lane.top + 9, "ink", "center");
    }
  },
  wave(lane, sound) {
    pen.fillStyle = colour(lane.side ?? "chip");
    inParts(lane, lane.side ?? "chip", (part) =>
      paintPeaks(pen, lane, part, sound.peaks, sound.seconds, 1 / sound.peak),
    );
  },
  error(lane, sound) {
    pen.fillStyle = colour("fault");
    inParts(lane, "chip", (part) =>
      paintPeaks(pen, lane, part, sound.error, sound.seconds, ERROR_MAGNIFIED / sound.peak),
    );
    write(`\u00d7${ERROR_MAGNIFIED}`, GUTTER + 4, lane.top + 9, "faint");
  },
  spectrum(lane, sound) {
    const colours = ["low", "middle", "high"].map((level) => colour(`spectrum-${level}`));
    inParts(lane, lane.side ?? "chip", (part) => paintSpectrum(pen, lane, part, sound, colours));
  },
  frames(lane) {
    for (const { kind, name, left, right } of framesInView()) {
      const shade = KIND_COLOURS.get(kind) ?? "chip";
      fill(shade, left, lane.top, right - left - (right - left > 3 ? 1 : -0.5), lane.height);
      if (right - left > 8 * name.length)
        write(name, (left + right) / 2, lane.top + 12, shade === "quiet" ? "ink" : "panel", "center");
    }
  },
  curve(lane) {
    for (const tick of ticksOf(lane)) fill("grid", GUTTER, Math.round(yOf(lane, tick)), axis.width, 1);
    if (lane.title === "Pitch") paintMeasured(lane, state.sounds.source.pitch, "source");
    if (lane.title === "Energy") paintMeasured(lane, state.sounds.source.level, "source");
    if (lane.title === "Energy" && !lane.controls.length) paintMeasured(lane, state.sounds.chip.level, "chip");
    for (const control of shownControls(lane)) paintControl(lane, control);
  },
};

/** @param {Lane} lane */
function ticksOf(lane) {
  const step = lane.isLog ? (lane.high > 400 ? 100 : 50) : roundStep(((lane.high - lane.low) * 15) / lane.height);
  const first = Math.ceil(lane.low / step);
  return Array.from({ length: Math.floor(lane.high / step) - first + 1 }, (_, at) => (first + at) * step);
}

/** The numbers, and which colour is which control. @param {Lane} lane */
function paintScale(lane) {
  const top = lane.top + (pen.measureText(lane.title).width > 45 ? 22 : 4);
  let below = lane.top + lane.height + 8;
  for (const tick of ticksOf(lane)) {
    const y = yOf(lane, tick);
    if (y < top || y > below - 11) continue;
    write(String(Number(tick.toFixed(1))), GUTTER - 4, (below = y), "faint", "right");
  }
  const shown = lane.controls.length > 1 ? lane.controls.filter((each) => shownControls(lane).includes(each)) : [];
  const unit = { Pitch: "Hz", Energy: "dB" }[lane.title];
  if (unit) write(unit, 8, lane.top + 25, "faint");
  shown.forEach((control, at) => write(control.label, 8, lane.top + 26 + 13 * at, shadeOf(lane, control)));
}

/**
 * @param {Lane} lane
 * @param {Control} control
 */
function shadeOf(lane, control) {
  const isChosen = lane.controls.length === 1 || control.name === state.control;
  return isChosen ? "chip" : ["noise", "second", "third"][lane.controls.indexOf(control) % 3];
}

/**
 * Ten filter codes would be a tangle, so the later ones show only when they are chosen. The chosen one comes last.
 * @param {Lane} lane
 */
export function shownControls(lane) {
  const chosen = lane.controls.filter((control) => control.name === state.control);
  return [
    ...lane.controls.slice(0, lane.title === "Filter" ? 3 : undefined).filter((each) => each !== chosen[0]),
    ...chosen,
  ];
}

/**
 * @param {Lane} lane
 * @param {(number | null)[]} values one for each step
 * @param {"source" | "chip"} side
 */
function paintMeasured(lane, values, side) {
  const { stepSeconds } = state.sounds[side];
  inParts(lane, side, (part) => {
    pen.beginPath();
    const [first, last] = [part.left, part.right].map((x) => Math.floor(part.timeAt(x) / stepSeconds));
    for (let step = first; step <= last + 1; step++) {
      const value = values[step] ?? null;
      const follows = (values[step - 1] ?? null) !== null;
      if (value !== null) pen[follows ? "lineTo" : "moveTo"](part.xOf(step * stepSeconds), yOf(lane, value));
    }
    Object.assign(pen, { strokeStyle: colour(side), lineWidth: 1, globalAlpha: 0.7 });
    pen.stroke();
  });
}

/**
 * Each frame's value is a bar as long as the frame, faintly joined to the one before.
 * @param {Lane} lane
 * @param {Control} control
 */
function paintControl(lane, control) {
  const shade = shadeOf(lane, control);
  const thickness = shade === "chip" ? 3 : 2;
  /** @type {number | null} */
  let before = null;
  pen.fillStyle = colour(shade);
  for (const { number, left, right } of framesInView()) {
    const own = control.values[number];
    const drawn = stroke.control === control.name ? stroke.points.get(number) : undefined;
    const y = own === null ? null : yOf(lane, drawn ?? own);
    if (y !== null) pen.fillRect(left, y - thickness / 2, Math.max(right - left, 1), thickness);
    pen.globalAlpha = 0.3;
    if (y !== null && before !== null) pen.fillRect(left - 0.5, before, 1, y - before);
    pen.globalAlpha = 1;
    before = y;
  }
}

function paintMarks() {
  const [span, playhead] = [selectedSpan(), position()];
  if (span) {
    const [left, right] = [Math.round(xOf(span.start)), Math.round(xOf(span.stop))];
    fill("wash", left, 0, right - left, axis.height);
    for (const edge of [left - 1, right]) fill("accent", edge, 0, 1, axis.height);
  }
  for (const { kind, times } of state.view.phrase.faults) {
    const width = pen.measureText(kind).width + 10;
    for (const at of times) {
      const left = xOf(at) + width > axis.width && xOf(at) <= axis.width + 1 ? xOf(at) - width : xOf(at);
      fill("fault", xOf(at) - 1, 0, 2, axis.height);
      fill("fault", left, 1, width, 16);
      write(kind, left + 5, 10, "panel");
    }
  }
  if (playhead !== null) fill("ink", xOf(playhead), 0, 1.5, axis.height);
}
