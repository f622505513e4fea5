// Requests to the server.
/** @import { Refusal, Sound } from "./types" */

import { find } from "./dom.js";
import { token } from "./token.js";

const UNAUTHORIZED = 401;
const locked = find("locked", HTMLDialogElement);
locked.onclose = () => location.reload();

/** The studio has answered, but has not done what was asked. */
export class Refused extends Error {
  /**
   * @param {number} status
   * @param {Refusal} refusal
   */
  constructor(status, refusal) {
    super(refusal.error);
    this.status = status;
    this.refusal = refusal;
  }
}

/**
 * @param {string} path
 * @param {Record<string, string | number>} [query]
 * @param {string | Blob} [body]
 */
export async function request(path, query = {}, body = undefined) {
  const method = body === undefined ? "GET" : "POST";
  const headers = { Authorization: `Bearer ${token()}` };
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  const response = await fetch(`api/${path}?${search}`, { method, headers, body }).catch(() => {
    throw new Error("The studio is not running. Start it again in its terminal: your work is kept.");
  });
  if (response.status === UNAUTHORIZED) locked.showModal();
  if (response.ok) return response;
  throw new Refused(response.status, await response.json().catch(() => ({ error: "The studio could not do that." })));
}

/**
 * @param {string} key
 * @param {boolean} isSource
 * @returns {Promise<Sound>}
 */
export async function fetchSound(key, isSource) {
  const bytes = await (await request(`sound/${key}`, isSource ? { source: 1 } : {})).arrayBuffer();
  let at = 4 + new DataView(bytes).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, at - 4)));
  const [samples, peaks, error] = ["samples", "peaks", "error"].map((name) => {
    const array = new Int16Array(bytes, at, header.counts[name] ?? 0);
    at += array.byteLength;
    return array;
  });
  return { ...header, samples, peaks, error, spectra: new Uint8Array(bytes, at) };
}
