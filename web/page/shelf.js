// The work's file in IndexedDB, where all tabs share it.
//
// It is kept in blocks, and only those that have changed are written. Each write is one transaction. It leaves a new
// stamp, and is refused if the stamp is not the one that this tab last saw. So no tab can overwrite another's work.

const NAME = `chiptalk ${new URL("..", import.meta.url).pathname}`; // several sites may share an origin
const [STORE, STAMP] = ["work", "stamp"];
const BLOCK_BYTES = 1 << 16;

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function outcome(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** @type {IDBDatabase | null} */
let database = null;
/** @type {string | undefined} */
let stamp;
/** What the shelf held when it had that stamp. @type {Uint8Array} */
let held = new Uint8Array();

/** @param {IDBTransactionMode} mode */
async function opened(mode) {
  if (!database) {
    const request = indexedDB.open(NAME);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    const connection = (database = await outcome(request));
    connection.onclose = connection.onversionchange = () => {
      connection.close(); // the user is clearing the site's data
      database = null;
    };
  }
  return database.transaction(STORE, mode).objectStore(STORE);
}

/**
 * Hands over the work, if another tab or an earlier visit has written it since this tab last did.
 * @param {(work: Uint8Array) => void} take if it throws, this tab has still not seen that work, and cannot overwrite it
 */
export async function fetchIfNewer(take) {
  const store = await opened("readonly");
  const found = await outcome(store.get(STAMP));
  if (found === undefined || found === stamp) return;
  /** @type {Uint8Array[]} */
  const blocks = await outcome(store.getAll(IDBKeyRange.upperBound(Infinity)));
  const work = new Uint8Array(blocks.reduce((sum, block) => sum + block.length, 0));
  blocks.forEach((block, number) => work.set(block, number * BLOCK_BYTES));
  take(work);
  [stamp, held] = [found, work];
}

/**
 * False if another tab has written first. It throws if the browser refuses.
 * @param {Uint8Array} work
 */
export async function put(work) {
  const store = await opened("readwrite");
  const found = await outcome(store.get(STAMP));
  if (found !== undefined && found !== stamp) return false;
  const old = found === undefined ? new Uint8Array() : held;
  const count = Math.ceil(work.length / BLOCK_BYTES);
  for (let number = 0; number < count; number++) {
    const [block, before] = [work, old].map((all) => all.slice(number * BLOCK_BYTES, (number + 1) * BLOCK_BYTES));
    if (indexedDB.cmp(block, before)) store.put(block, number);
  }
  store.delete(IDBKeyRange.bound(count, Infinity));
  const next = crypto.getRandomValues(new Uint32Array(4)).join();
  store.put(next, STAMP);
  await new Promise((resolve, reject) => {
    store.transaction.oncomplete = resolve;
    store.transaction.onabort = () => reject(store.transaction.error);
  });
  [stamp, held] = [next, work];
  return true;
}
