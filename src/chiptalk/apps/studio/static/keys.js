// The keyboard. Single keys work while the timeline has the focus, so that they never get in a screen reader's way.

import { act, actOnSelection } from "./actions.js";
import { box, button, dialog, make } from "./dom.js";
import { openExport } from "./export.js";
import { isBeingTyped } from "./fields.js";
import { tools } from "./inspector.js";
import { cancel } from "./messages.js";
import { hear, toggle, toggleLoop } from "./player.js";
import { isUnsaid } from "./sources.js";
import { choose, chooseControl, state } from "./state.js";
import { toggleTable } from "./table.js";
import { canvas, zoomAll, zoomIn, zoomOut } from "./timeline.js";

const BIG_STEP = 4;

/**
 * @param {number} frames
 * @param {KeyboardEvent} event
 */
function move(frames, event) {
  const to = state.selection ? state.selection[1] + frames : Math.max(frames - 1, 0);
  choose([event.shiftKey && state.selection ? state.selection[0] : to, to]);
}

/**
 * @param {number} steps
 * @param {KeyboardEvent} event
 */
const nudge = (steps, event) =>
  actOnSelection("nudge", { control: state.control, steps: steps * (event.shiftKey ? BIG_STEP : 1) });

/** @param {number} step */
function nextControl(step) {
  const names = state.view.phrase.controls.map(({ name }) => name);
  chooseControl(names.at((names.indexOf(state.control) + step) % names.length) ?? "");
}

const openHelp = () => dialog("help").showModal();

/** @type {[string, string, Record<string, (event: KeyboardEvent) => unknown>][]} */
const KEYS = [
  [
    "\u2190 \u2192",
    "Select a frame; Shift extends",
    { ArrowLeft: (event) => move(-1, event), ArrowRight: (event) => move(1, event) },
  ],
  ["Home, End", "The first or last frame", { Home: (event) => move(-1e9, event), End: (event) => move(1e9, event) }],
  [
    "\u2191 \u2193",
    "Change the value; Shift by four",
    { ArrowUp: (event) => nudge(1, event), ArrowDown: (event) => nudge(-1, event) },
  ],
  ["Page Up, Down", "Choose which value", { PageUp: () => nextControl(-1), PageDown: () => nextControl(1) }],
  ["A, Escape", "Select all, or nothing", { a: () => choose([0, 1e9]), Escape: () => choose(null) }],
  ["Space", "Play or stop", { " ": toggle }],
  ["O, L", "Original or chip; loop", { o: () => hear(), l: toggleLoop }],
  ["V", "Flip the voicing", { v: tools.flip }],
  ["S, M", "Split, merge", { s: tools.split, m: tools.merge }],
  ["I, Delete", "Insert, delete", { i: tools.insert, Delete: tools.delete, Backspace: tools.delete }],
  ["[ ]", "Shorter, longer", { "[": tools.shorter, "]": tools.longer }],
  ["F, Shift+F", "Fit with fewer or more bits", { f: (event) => (event.shiftKey ? tools.more : tools.fewer)() }],
  ["+ \u2212 0", "Zoom; also Ctrl and the wheel", { "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: zoomAll }],
  ["T, E", "Table, export", { t: toggleTable, e: openExport }],
  ["Ctrl+Z, Ctrl+Y", "Undo, redo", {}],
  ["Alt+\u2191 \u2193", "In the list, move a phrase", {}],
  ["?", "This help", { "?": openHelp }],
];
const actions = new Map(KEYS.flatMap(([, , keys]) => Object.entries(keys)));

canvas.onkeydown = (event) => {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const action = event.ctrlKey || event.metaKey ? undefined : actions.get(key);
  if (!action) return;
  event.preventDefault();
  action(event);
};
document.onkeydown = (event) => {
  const isInDialog = document.querySelector("dialog[open]") !== null;
  if (event.key === "Escape" && !isInDialog) cancel();
  // The browser's own undo is only for what has been typed and not yet entered.
  const isTyping = isInDialog || isBeingTyped(event.target) || isUnsaid(event.target);
  const key = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
  if (isTyping || !["z", "y"].includes(key)) return;
  event.preventDefault();
  act(key === "y" || event.shiftKey ? "redo" : "undo");
};
box("keys").append(...KEYS.flatMap(([keys, meaning]) => [make("dt", {}, keys), make("dd", {}, meaning)]));
button("open-help").onclick = openHelp;
