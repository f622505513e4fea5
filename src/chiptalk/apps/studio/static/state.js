// What the page knows, and the one way in which it changes: by asking the server.
/** @import { Catalogue, Sound, View } from "./types" */

import { fetchSound, request } from "./api.js";
import { clamp } from "./dom.js";
import { showProgress, tell } from "./messages.js";

/** @type {[Catalogue, View]} */
const [catalogue, view] = await Promise.all([
  request("catalogue").then((response) => response.json()),
  request("view").then((response) => response.json()),
]);
const [chip, source] = await Promise.all([fetchSound(view.phrase.key, false), fetchSound(view.phrase.key, true)]);

export const state = {
  catalogue,
  view,
  /** @type {Record<"chip" | "source", Sound>} */
  sounds: { chip, source },
  /** The frame at which the selection began, and the one at which it ends. @type {[number, number] | null} */
  selection: null,
  /** The one that the up and down keys change. */
  control: "",
};

/** @type {Record<"view" | "selection", (() => void)[]>} */
const listeners = { view: [], selection: [] };

/**
 * Calls the listener now, and on each change. A new view is also a new selection.
 * @param {"view" | "selection"} change
 * @param {() => void} listener
 */
export function watch(change, listener) {
  listeners[change].push(listener);
  listener();
}

export function selected() {
  return state.selection && { first: Math.min(...state.selection), last: Math.max(...state.selection) };
}

/** The selection in seconds. */
export function selectedSpan() {
  const range = selected();
  if (!range) return null;
  const { frames } = state.view.phrase;
  return { start: frames[range.first].start, stop: frames[range.last].start + frames[range.last].seconds };
}

/** @param {[number, number] | null} selection */
export function choose(selection, control = state.control) {
  const { frames, controls } = state.view.phrase;
  const within = (/** @type {number} */ frame) => clamp(frame, 0, frames.length - 1);
  state.selection = selection && frames.length ? [within(selection[0]), within(selection[1])] : null;
  state.control = (controls.find((each) => each.name === control) ?? controls[0])?.name ?? "";
  for (const listener of listeners.selection) listener();
}

/** @param {View} next */
async function adopt(next) {
  const old = state.view.phrase;
  const [chip, source] = await Promise.all([
    next.phrase.key === old.key ? state.sounds.chip : fetchSound(next.phrase.key, false),
    next.phrase.source === old.source ? state.sounds.source : fetchSound(next.phrase.key, true),
  ]);
  const isSame = next.current === state.view.current && next.phrase.chip === old.chip;
  const kept = isSame && (next.phrase.source === old.source || old.kind === "data") ? state.selection : null;
  Object.assign(state, { view: next, sounds: { chip, source }, selection: null });
  for (const listener of listeners.view) listener();
  choose(next.selection ?? kept);
}

let queue = Promise.resolve(true);
let waiting = 0;

/**
 * Requests go one at a time, and each is worded when its turn comes.
 * @param {string} path
 * @param {() => BodyInit} body
 * @returns {Promise<boolean>} whether it was done
 */
export function send(path, body) {
  document.body.ariaBusy = String(++waiting > 0);
  queue = queue.then(async () => {
    const hideProgress = showProgress();
    try {
      /** @type {View} */
      const next = await (await request(path, body())).json();
      await adopt(next);
      tell(next.warnings.join(" "));
      return true;
    } catch (error) {
      await adopt({ ...state.view, selection: null, compared: [] }); // puts every field back
      tell(error);
      return false;
    } finally {
      hideProgress();
      document.body.ariaBusy = String(--waiting > 0);
    }
  });
  return queue;
}

/**
 * @param {string} action
 * @param {object} [details]
 */
export const act = (action, details = {}) => send(`do/${action}`, () => JSON.stringify(details));

/**
 * @param {string} action
 * @param {object} [details]
 */
export function actOnSelection(action, details = {}) {
  return send(`do/${action}`, () => JSON.stringify({ first: -1, last: -1, ...selected(), ...details }));
}

choose(null);
