// Carries a request to the Web Worker that runs chiptalk. It takes the place of the studio's own connection.js.
//
// A busy worker hears no messages, and sharing memory with it would need special headers. So it sends its progress
// unasked. And each request comes with a ticket: a blob's address, which Cancel revokes and the worker can try at any
// time.
/** @import { Answer, FromWorker } from "./protocol" */

import { decodedByBrowser } from "./decoding.js";
import { box } from "./dom.js";

const NEEDS_DECODING = 415;
const STOPPED = "The studio has stopped, perhaps for lack of memory. Reload the page.";

export const news = { onloading: (/** @type {number} */ share) => void share };
const started = /** @type {PromiseWithResolvers<void>} */ (Promise.withResolvers());
export const loading = started.promise;

/** By their tickets. @type {Map<string, PromiseWithResolvers<Answer>>} */
const waiting = new Map();
let progress = 0;
let hasChangedWork = false;

const script = `import ${JSON.stringify(new URL("worker.js", import.meta.url))};`;
const worker = new Worker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })), { type: "module" });
worker.onerror = () => started.reject(new Error("Part of it did not arrive. Reload the page."));
worker.onmessage = (/** @type {MessageEvent<FromWorker>} */ { data }) => {
  if (data.kind === "loading") news.onloading(data.share);
  if (data.kind === "started") started.resolve();
  if (data.kind === "not started") started.reject(new Error(data.cause));
  if (data.kind === "progress") progress = data.share;
  if (data.kind === "keeping") showProblem(data.problem);
  if (data.kind === "answer") waiting.get(data.ticket)?.resolve(data.answer);
  if (data.kind === "stopped") waiting.get(data.ticket)?.reject(new Error(STOPPED));
};

/** @param {string} problem empty if the work is being kept */
function showProblem(problem) {
  const text = problem && `This work will be lost when the page closes, so export what you need. ${problem}`;
  if (box("not-kept").textContent !== text) Object.assign(box("not-kept"), { textContent: text, hidden: !text });
  window.onbeforeunload = (event) => void (problem && hasChangedWork && event.preventDefault());
}

/**
 * @param {"GET" | "POST"} method
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {string | Blob} [body]
 * @returns {Promise<Response>}
 */
export async function exchange(method, path, query, body = "") {
  if (path === "progress") return Response.json({ share: progress });
  if (path === "cancel") {
    for (const ticket of waiting.keys()) URL.revokeObjectURL(ticket);
    return Response.json({});
  }
  const [ticket, content] = [URL.createObjectURL(new Blob()), new Blob([body])];

  /** @param {Blob} sent */
  async function ask(sent) {
    const coming = /** @type {PromiseWithResolvers<Answer>} */ (Promise.withResolvers());
    waiting.set(ticket, coming);
    const bytes = await sent.arrayBuffer().catch(() => {
      throw new Error("The browser cannot read that. If it is a folder, open the files in it.");
    });
    worker.postMessage({ ticket, method, path, query, body: bytes }, [bytes]);
    const answer = await coming.promise;
    return new Response(answer.body, { status: answer.status, headers: answer.headers });
  }

  try {
    if (method === "POST") progress = 0;
    let response = await ask(content);
    if (response.status === NEEDS_DECODING)
      response = await ask(await decodedByBrowser(content, query.name, (await response.json()).longestSeconds));
    hasChangedWork ||= method === "POST" && response.ok;
    return response;
  } finally {
    waiting.delete(ticket);
    URL.revokeObjectURL(ticket);
  }
}
