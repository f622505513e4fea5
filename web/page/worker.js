// The Web Worker. It answers the page's requests one at a time, and a change is on the shelf before its answer goes.
/** @import { Ask, FromWorker } from "./protocol" */

import { download } from "./download.js";
import { startPython } from "./python.js";
import * as shelf from "./shelf.js";

const REPORT_MS = 100;
const REFUSED = "The browser does not let this site store it, or has no room for it.";
const UNREADABLE =
  "The work that is stored here is damaged, or is from a later chiptalk. It has been left as it is." +
  " To be rid of it, clear this site's data in the browser.";
const PARTED = "Other work is stored here, which this tab will not overwrite. Reload the page to go on with that.";

/** @param {FromWorker} message */
const tell = (message) => postMessage(message);

let ticket = ""; // of the request in hand
let lastReport = 0;

/** @param {number} share */
function carriesOn(share) {
  if (!ticket || performance.now() - lastReport < REPORT_MS) return true;
  lastReport = performance.now();
  tell({ kind: "progress", share });
  try {
    const request = new XMLHttpRequest();
    request.open("GET", ticket, false);
    request.send();
    return true;
  } catch {
    return false;
  }
}

/** @type {Awaited<ReturnType<typeof startPython>>} */
let python;
let problem = ""; // why the work is not being kept
let hasUnkeptChanges = false;

/** Takes up what another tab has done, unless that would drop changes which only this tab has. */
async function catchUp() {
  if (hasUnkeptChanges || problem === UNREADABLE) return;
  try {
    await shelf.fetchIfNewer(python.open);
    problem = "";
  } catch (error) {
    console.warn(error);
    problem = error instanceof DOMException ? REFUSED : UNREADABLE;
  }
}

/** False if another tab has written first. */
async function keep() {
  try {
    if (!(await shelf.put(python.work()))) return false;
    [problem, hasUnkeptChanges] = ["", false];
  } catch (error) {
    console.warn(error);
    [problem, hasUnkeptChanges] = [REFUSED, true];
  }
  return true;
}

/** @param {Ask} ask */
async function answerTo(ask) {
  await catchUp();
  const before = python.revision();
  [ticket, lastReport] = [ask.ticket, performance.now()];
  const answer = python.answer(ask);
  ticket = "";
  if (python.revision() === before || (await keep())) return answer;
  // Another tab has written while this ran. Run on that tab's work, the request is refused as out of date.
  if (!problem) return answerTo(ask);
  [problem, hasUnkeptChanges] = [problem === UNREADABLE ? problem : PARTED, true];
  return answer;
}

async function start() {
  python = await startPython(await download((share) => tell({ kind: "loading", share })), carriesOn);
  await catchUp();
  if (!python.isOpen()) python.open(new Uint8Array());
}

let queue = start().then(
  () => tell({ kind: "started" }),
  (error) => {
    console.error(error);
    tell({ kind: "not started", cause: String(error.message).trim().split("\n").at(-1) ?? "" });
  },
);

self.onmessage = (/** @type {MessageEvent<Ask>} */ { data: ask }) => {
  queue = queue.then(async () => {
    try {
      const answer = await answerTo(ask);
      tell({ kind: "keeping", problem });
      tell({ kind: "answer", ticket: ask.ticket, answer });
    } catch (error) {
      console.error(error);
      tell({ kind: "stopped", ticket: ask.ticket });
    }
  });
};
