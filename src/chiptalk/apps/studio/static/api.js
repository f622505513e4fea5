// Requests to the server.
/** @import { Sound } from "./types" */

import { find } from "./dom.js";
import { token } from "./token.js";

const UNAUTHORIZED = 401;
const locked = find("locked", HTMLDialogElement);
locked.onclose = () => location.reload();

/**
 * @param {string} path
 * @param {BodyInit} [body]
 */
export async function request(path, body) {
  const method = body === undefined ? "GET" : "POST";
  const headers = { Authorization: `Bearer ${token()}` };
  const response = await fetch(`api/${path}`, { method, headers, body }).catch(() => {
    throw new Error("The studio is not running. Start it again with `chiptalk studio`: your work is kept.");
  });
  if (response.status === UNAUTHORIZED) locked.showModal();
  if (!response.ok) {
    const answer = await response.json().catch(() => ({ error: "The studio could not do that." }));
    throw new Error(answer.error);
  }
  return response;
}

/**
 * @param {string} key
 * @param {boolean} isSource
 * @returns {Promise<Sound>}
 */
export async function fetchSound(key, isSource) {
  const bytes = await (await request(`sound/${key}${isSource ? "?source" : ""}`)).arrayBuffer();
  let at = 4 + new DataView(bytes).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, at - 4)));
  const [samples, peaks, error] = ["samples", "peaks", "error"].map((name) => {
    const array = new Int16Array(bytes, at, header.counts[name] ?? 0);
    at += array.byteLength;
    return array;
  });
  return { ...header, samples, peaks, error, spectra: new Uint8Array(bytes, at) };
}
