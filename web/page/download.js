// The packs: from this build's cache, or else from the host.

const BUILD = new URL(".", import.meta.url).pathname; // it names the cache too, as in service-worker.js
const NOT_ARRIVED = "Part of it did not arrive. Check your connection, and reload the page.";

/**
 * Each one unpacked, by its name.
 * @param {(share: number) => void} report
 * @returns {Promise<Record<string, Blob>>}
 */
export async function download(report) {
  const cache = await self.caches?.open(BUILD).catch(() => undefined); // a browser may refuse to keep anything
  let [arrived, total] = [0, 0];

  /** @param {string} name */
  async function unpacked(name) {
    const address = new URL(`${name}.pack`, import.meta.url);
    const cached = await cache?.match(address);
    // The browser's own cache would hold a second copy, and might hold on to a broken one.
    const { body } = cached ?? (await fetch(address, { cache: cache ? "no-store" : "no-cache", priority: "low" }));
    /** @type {Uint8Array<ArrayBuffer>[]} */
    const blocks = [];
    const counter = new TransformStream({
      transform(block, onward) {
        blocks.push(block);
        report((arrived += block.length) / total);
        onward.enqueue(block);
      },
    });
    const content = await new Response(body?.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"))).blob();
    // Only now has gzip's checksum shown that it is whole, and not a host's page of apology.
    if (!cached) await cache?.put(address, new Response(new Blob(blocks))).catch(console.warn);
    return [name, content];
  }

  try {
    /** @type {Record<string, number>} */
    const sizes = await (await fetch(new URL("packs.json", import.meta.url))).json();
    total = Object.values(sizes).reduce((sum, size) => sum + size);
    return Object.fromEntries(await Promise.all(Object.keys(sizes).map(unpacked)));
  } catch (cause) {
    throw new Error(NOT_ARRIVED, { cause });
  }
}
