// Notes, errors, and the progress of long work.

import { request } from "./api.js";
import { box, button, find, make } from "./dom.js";

const QUICK_MS = 300;
const POLL_MS = 150;
const NOTE_MS = 15_000;

/**
 * Each message is added to those that show. An error stays until it is dismissed, or until something else is done.
 * @param {unknown} news text, or an Error
 */
export function tell(news) {
  const [list, text] = news instanceof Error ? [box("error"), news.message] : [box("message"), String(news)];
  if (!text || [...list.children].some((shown) => shown.firstChild?.textContent === text)) return;
  const dismiss = make("button", { ariaLabel: "Dismiss", onclick: () => message.remove() }, "\u00d7");
  const message = make("p", {}, make("span", {}, text), dismiss);
  list.append(message);
  if (!(news instanceof Error)) setTimeout(() => message.remove(), NOTE_MS);
}

export function clearMessages() {
  for (const id of ["error", "message"]) box(id).replaceChildren();
}

/** Shows only if the work takes a while. Gives the function that ends it. */
export function showProgress() {
  let isOver = false;
  async function poll() {
    if (isOver) return;
    box("working").hidden = false;
    const answer = await request("progress").then(
      (response) => response.json(),
      () => ({}),
    );
    find("progress", HTMLProgressElement).value = answer.share ?? 1;
    setTimeout(poll, POLL_MS);
  }
  setTimeout(poll, QUICK_MS);
  return () => {
    isOver = true;
    box("working").hidden = true;
  };
}

export function cancel() {
  if (!box("working").hidden) request("cancel", {}, "").catch(tell);
}

button("cancel").onclick = cancel;
