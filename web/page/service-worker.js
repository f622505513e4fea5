// Serves the site from the cache, so that a second visit downloads nothing and works offline.
//
// Only the pages are asked of the host each time. A new build's page names other files, and its service worker then
// deletes the old cache. The build fills in the two values below.

const BUILD = "$build";
const SMALL_FILES = ["$files"];

const SITE = new URL(".", location.href).pathname;
const CACHE = `${SITE}${BUILD}/`; // as in download.js, which puts the packs in it
const PATIENCE_MS = 3000; // with a host that does not answer
const scope = /** @type {any} */ (self); // TypeScript cannot have a window's types and a service worker's at once

async function fill() {
  const requests = SMALL_FILES.map(
    (file) => new Request(file, { cache: file.includes(BUILD) ? "default" : "no-cache" }),
  );
  await (await caches.open(CACHE)).addAll(requests);
  await scope.skipWaiting();
}

/** Another site on this origin may have caches too, even one in a subfolder of this site. */
async function dropOldBuilds() {
  for (const name of await caches.keys())
    if (name !== CACHE && name.startsWith(SITE) && /^[0-9a-f]{12}\/$/.test(name.slice(SITE.length)))
      await caches.delete(name);
}

/** @param {Request} request */
async function respond(request) {
  const address = request.url.replace(/(index\.html)?([?#].*)?$/, "");
  const cached = await caches.match(address, { cacheName: CACHE, ignoreVary: true });
  if (!cached) return fetch(request);
  if (request.mode !== "navigate") return cached;
  const fresh = fetch(address, { cache: "no-cache" }).then((response) => (response.ok ? response : cached));
  return Promise.race([fresh.catch(() => cached), new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, cached))]);
}

scope.oninstall = (/** @type {any} */ event) => event.waitUntil(fill());
scope.onactivate = (/** @type {any} */ event) => event.waitUntil(dropOldBuilds());
scope.onfetch = (/** @type {any} */ event) => event.respondWith(respond(event.request));
