// The one way in which the work changes. An action is aimed when the user makes it, at what the page then shows,
// and is sent when those before it have ended. The server refuses it if another tab has changed the work since.
/** @import { Aim, Outcome, Range, Step } from "./types" */

import { Refused, request } from "./api.js";
import { clearMessages, showProgress, tell } from "./messages.js";
import { ask } from "./question.js";
import { adopt, catchUp, selected, showAgain, state, whileBusy } from "./state.js";

const STALE = 409;
const MOST_STEPS = 200;

/** What this tab's own actions did, by the revision that each was made on. @type {Map<number, Step>} */
const steps = new Map();

/**
 * What the user sees now.
 * @param {Range | null} frames
 * @returns {Aim}
 */
export function aim(frames = null) {
  return { revision: state.view.revision, phrase: state.wanted, frames, choices: state.choices };
}

export const aimAtSelection = () => aim(selected());

/**
 * The same frames after a step, or null if it has made them into others.
 * @param {Aim} aimed
 * @param {Step} step
 * @returns {Range | null}
 */
function framesAfter({ phrase, frames, choices }, step) {
  if (!frames) return null;
  if (!step.splice || step.phrase !== phrase) return step.keptPhrases.has(phrase) ? frames : null;
  if (step.selection && choices === step.choices) return { first: step.selection[0], last: step.selection[1] };
  const { first, removed, added } = step.splice;
  if (added === removed || frames.last < first) return frames;
  if (frames.first >= first + removed)
    return { first: frames.first + added - removed, last: frames.last + added - removed };
  const isAround =
    frames.first <= first && frames.last >= first + removed - 1 && frames.last + added - removed >= frames.first;
  return isAround ? { first: frames.first, last: frames.last + added - removed } : null;
}

/**
 * The aim, carried past this tab's own actions since it was taken.
 * @param {Aim} aimed
 */
function broughtUpToDate(aimed) {
  for (let step = steps.get(aimed.revision); step; step = steps.get(aimed.revision))
    aimed = { ...aimed, revision: step.revision, frames: framesAfter(aimed, step) };
  return aimed;
}

/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let waiting = 0;

/**
 * Runs the work after all that was asked for before it. Its failure holds up nothing.
 * @template T
 * @param {Aim} aimed
 * @param {(aimed: Aim) => Promise<T>} work
 */
export function inTurn(aimed, work) {
  if (!waiting++) clearMessages();
  const done = queue.then(async () => {
    try {
      return await work(broughtUpToDate(aimed));
    } catch (error) {
      if (error instanceof Refused && error.status === STALE) await catchUp();
      throw error;
    } finally {
      waiting--;
    }
  });
  queue = done.catch(() => {});
  return whileBusy(done);
}

/** Work that was begun before this page was loaded may still be running. The page shows its progress, and its result. */
export async function followRunningWork() {
  const hideProgress = showProgress();
  const { revision } = await (await request("idle").finally(hideProgress)).json();
  if (revision > state.view.revision && !waiting) await catchUp();
}

/**
 * Sends a request, and sends it again with the answer to each question. Null if the user cancels.
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @param {string | Blob} body
 * @returns {Promise<Outcome | null>}
 */
async function answered(path, query, body) {
  const hideProgress = showProgress();
  try {
    return await (await request(path, query, body)).json();
  } catch (error) {
    if (!(error instanceof Refused) || !error.refusal.choices) throw error;
    hideProgress();
    const answer = await ask(error.message, error.refusal.choices);
    return answer ? await answered(path, { ...query, [`answer.${error.refusal.question}`]: answer }, body) : null;
  } finally {
    hideProgress();
  }
}

/**
 * @param {Aim} aimed
 * @param {Outcome} outcome
 */
async function take(aimed, outcome) {
  const { view, selection, splice } = outcome;
  if (view.revision !== aimed.revision) {
    const keptPhrases = new Set(outcome.keptPhrases);
    steps.set(aimed.revision, { ...aimed, revision: view.revision, selection, splice, keptPhrases });
    steps.delete(aimed.revision - MOST_STEPS);
  }
  if (state.wanted !== aimed.phrase && state.choices !== aimed.choices) return catchUp(); // the user has moved on
  await adopt(view, () => {
    if (view.phrase.id !== state.view.phrase.id) return selection;
    const range = broughtUpToDate(aimAtSelection()).frames;
    if (!range && !selection && view.phrase.frames.length === state.view.phrase.frames.length) return state.selection;
    if (!range) return state.choices === aimed.choices ? selection : null;
    const isBackwards = state.selection && state.selection[0] > state.selection[1];
    return isBackwards ? [range.last, range.first] : [range.first, range.last];
  });
}

/**
 * @param {string} path
 * @param {Aim} aimed
 * @param {(frames: Range | null) => string | Blob} body
 * @param {Record<string, string>} [more] for the query
 * @returns {Promise<Outcome | null>} null if it was not done
 */
export async function send(path, aimed, body, more = {}) {
  try {
    return await inTurn(aimed, async (now) => {
      if (aimed.frames && !now.frames) throw new Error("Those frames were changed before that could be done.");
      const outcome = await answered(path, { revision: now.revision, phrase: now.phrase, ...more }, body(now.frames));
      if (!outcome) showAgain();
      else await take(now, outcome);
      for (const note of outcome?.notes ?? []) tell(note);
      return outcome;
    });
  } catch (error) {
    showAgain();
    const about = more.name && error instanceof Error && !error.message.includes(more.name) ? `${more.name}: ` : "";
    tell(error instanceof Error ? new Error(about + error.message) : error);
    return null;
  }
}

/**
 * @param {string} action
 * @param {object} [fields]
 */
export function act(action, fields = {}, aimed = aim()) {
  return send(`do/${action}`, aimed, (frames) => JSON.stringify({ ...frames, ...fields }));
}

/**
 * @param {string} action
 * @param {object} [fields]
 */
export function actOnSelection(action, fields = {}) {
  return state.selection ? act(action, fields, aimAtSelection()) : tell("Select some frames first.");
}
