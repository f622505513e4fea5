// Requests to the studio's Python.
/** @import { Refusal, Sound } from "./types" */

import { exchange } from "./connection.js";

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
  const texts = Object.fromEntries(Object.entries(query).map(([name, value]) => [name, String(value)]));
  const response = await exchange(body === undefined ? "GET" : "POST", path, texts, body);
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
