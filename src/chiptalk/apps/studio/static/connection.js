// Carries a request to the server. No other module knows that there is one: the site that `make site` builds has
// web/page/connection.js in place of this file, which carries requests to a Web Worker.

import { find } from "./dom.js";
import { token } from "./token.js";

const UNAUTHORIZED = 401;
const NOT_RUNNING = "The studio is not running. Start it again in its terminal: your work is kept.";
const UNREADABLE = "The browser cannot read that. If it is a folder, open the files in it.";
const locked = find("locked", HTMLDialogElement);
locked.onclose = () => location.reload();

/**
 * @param {"GET" | "POST"} method
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {string | Blob} [body]
 */
export async function exchange(method, path, query, body) {
  const headers = { Authorization: `Bearer ${token()}` };
  const response = await fetch(`api/${path}?${new URLSearchParams(query)}`, { method, headers, body }).catch(
    async () => {
      const isUnreadable = body instanceof Blob && !(await body.arrayBuffer().catch(() => null));
      throw new Error(isUnreadable ? UNREADABLE : NOT_RUNNING);
    },
  );
  if (response.status === UNAUTHORIZED) locked.showModal();
  return response;
}
