// Notes, errors, and the progress of long work.

import { request } from "./api.js";
import { box, button, find } from "./dom.js";

const QUICK_MS = 300;
const POLL_MS = 150;
const SHOWN_MS = 9000;
let timer = 0;

/** @param {unknown} news text, or an Error */
export function tell(news) {
  box("error").textContent = news instanceof Error ? news.message : "";
  box("message").textContent = news instanceof Error ? "" : String(news);
  clearTimeout(timer);
  if (news) timer = setTimeout(() => tell(""), SHOWN_MS);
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
  if (!box("working").hidden) request("cancel", "").catch(tell);
}

button("cancel").onclick = cancel;
