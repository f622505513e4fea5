// Carries a request to the server. No other module knows that there is one: the site that `make site` builds has
// web/page/connection.js in place of this file, which carries requests to a Web Worker.

import { find } from "./dom.js";
import { token } from "./token.js";

const UNAUTHORIZED = 401;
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
  const response = await fetch(`api/${path}?${new URLSearchParams(query)}`, { method, headers, body }).catch(() => {
    throw new Error("The studio is not running. Start it again in its terminal: your work is kept.");
  });
  if (response.status === UNAUTHORIZED) locked.showModal();
  return response;
}
