// What this tab knows and shows. The phrase in view and the selection belong to the tab, and not to the server.
/** @import { Catalogue, Range, Sound, View } from "./types" */

import { fetchSound, request } from "./api.js";
import { clamp } from "./dom.js";
import { tell } from "./messages.js";

/** In place of a sound that could not be had, so that its phrase can still be replaced or removed. @type {Sound} */
const SILENCE = {
  ...{ seconds: 0, rate: 32000, peak: 1, topHz: 5000, bins: 1, columnSeconds: 1, stepSeconds: 1 },
  ...{ pitch: [], level: [], spectra: new Uint8Array() },
  ...{ samples: new Int16Array(), peaks: new Int16Array(), error: new Int16Array() },
};

/**
 * @param {number | string} phrase
 * @returns {Promise<View>}
 */
const fetchView = async (phrase) => (await request("view", { phrase })).json();

/**
 * @param {View} view
 * @param {boolean} isSource
 */
function soundOf(view, isSource) {
  return fetchSound(view.phrase.key, isSource).catch((error) => {
    tell(error);
    return SILENCE;
  });
}

/** @type {[Catalogue, View]} */
const [catalogue, view] = await Promise.all([
  request("catalogue").then((response) => response.json()),
  fetchView(sessionStorage.getItem("phrase") ?? 0),
]);
const [chip, source] = await Promise.all([soundOf(view, false), soundOf(view, true)]);

export const state = {
  catalogue,
  view,
  /** The id of the phrase that is marked in the list. The view follows it as soon as it can. */
  wanted: view.phrase.id,
  /** @type {Record<"chip" | "source", Sound>} */
  sounds: { chip, source },
  /** The frame at which the selection began, and the one at which it ends. @type {[number, number] | null} */
  selection: null,
  /** How often the user has chosen frames or a phrase. While this stays the same, the selection follows the edits. */
  choices: 0,
  /** The one that the up and down keys change. */
  control: "",
};

/** @type {Record<"view" | "selection" | "wanted", (() => void)[]>} */
const listeners = { view: [], selection: [], wanted: [] };

/**
 * Calls the listener now, and on each change. A new view is also a new selection.
 * @param {keyof typeof listeners} change
 * @param {() => void} listener
 */
export function watch(change, listener) {
  listeners[change].push(listener);
  listener();
}

/** One part of the page that fails must not stop the others. @param {keyof typeof listeners} change */
function announce(change) {
  for (const listener of listeners[change]) {
    try {
      listener();
    } catch (error) {
      reportError(error);
    }
  }
}

/** @returns {Range | null} */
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
function setSelection(selection, control = state.control) {
  const { id, frames, controls } = state.view.phrase;
  const within = (/** @type {number} */ frame) => clamp(frame, 0, frames.length - 1);
  const isPossible = selection && frames.length && id === state.wanted;
  state.selection = isPossible ? [within(selection[0]), within(selection[1])] : null;
  state.control = (controls.find((each) => each.name === control) ?? controls[0])?.name ?? "";
  announce("selection");
}

/** The user's own choice of frames. @param {[number, number] | null} selection */
export function choose(selection, control = state.control) {
  state.choices++;
  setSelection(selection, control);
}

/** @param {string} control */
export const chooseControl = (control) => setSelection(state.selection, control);

let unfinished = 0;

/**
 * The page is busy until the work has ended.
 * @template T
 * @param {Promise<T>} work
 */
export function whileBusy(work) {
  document.body.ariaBusy = String(++unfinished > 0);
  return work.finally(() => (document.body.ariaBusy = String(--unfinished > 0)));
}

let latest = 0; // views can arrive out of order, and only the one that was last asked for is shown

/**
 * @param {View | Promise<View>} coming
 * @param {() => [number, number] | null} selectionThen is asked at the moment of the change
 */
export async function adopt(coming, selectionThen = () => null) {
  const [turn, next] = [++latest, await coming];
  const [old, sounds] = [state.view.phrase, state.sounds];
  const [chip, source] = await Promise.all([
    next.phrase.key === old.key ? sounds.chip : soundOf(next, false),
    next.phrase.source === old.source ? sounds.source : soundOf(next, true),
  ]);
  if (turn !== latest) return;
  const selection = selectionThen();
  Object.assign(state, { view: next, wanted: next.phrase.id, sounds: { chip, source }, selection: null });
  sessionStorage.setItem("phrase", String(state.wanted));
  announce("view");
  setSelection(selection);
}

/** Asks again for the phrase that is wanted. The selection stays if its frames have not changed. */
export function catchUp() {
  const coming = fetchView(state.wanted);
  let key = "";
  coming.then((next) => (key = next.phrase.key)).catch(() => {});
  return whileBusy(adopt(coming, () => (key === state.view.phrase.key ? state.selection : null))).catch(tell);
}

/** The user's own choice of a phrase. It does not wait for running work. @param {number} id */
export async function show(id) {
  if (id !== state.wanted) {
    state.wanted = id;
    choose(null);
    announce("wanted");
    await catchUp();
  }
}

/** Puts every field back as the project has it. */
export function showAgain() {
  announce("view");
  announce("selection");
}

setSelection(null);
