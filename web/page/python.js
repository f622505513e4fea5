// Starts Pyodide from the packs, and gives chiptalk's studio in it a plain JavaScript face.
/** @import { Answer, Ask } from "./protocol" */

const PACKAGES = ["libraries", "soxr", "chiptalk"];
const UNPACK = `
import io, site, zipfile
lambda pack: zipfile.ZipFile(io.BytesIO(pack.to_bytes())).extractall(site.getsitepackages()[0])`;
const OPEN = `
from chiptalk.apps.studio.in_browser import Studio
lambda work, carries_on: Studio(work.to_bytes(), carries_on)`;
const REPLY = `
lambda studio, ask: tuple(studio.reply(ask.method, ask.path, ask.query.to_py(), ask.body.to_bytes()))`;

/**
 * @param {Blob} content
 * @param {string} type
 */
const addressOf = (content, type) => URL.createObjectURL(new Blob([content], { type }));

/**
 * @param {Record<string, Blob>} packs
 * @param {(share: number) => boolean} carriesOn is told a job's progress, and cancels it by giving false
 */
export async function startPython(packs, carriesOn) {
  const { loadPyodide } = await import(new URL("pyodide.js", import.meta.url).href);
  const pyodide = await loadPyodide({
    indexURL: `${addressOf(packs.wasm, "application/wasm")}#`, // Pyodide adds a file's name, which then does not count
    stdLibURL: addressOf(packs.stdlib, "application/zip"),
    createPyodideModule: (await import(addressOf(packs.script, "text/javascript"))).default,
    lockFileContents: { info: JSON.parse(await packs.version.text()), packages: {} },
  });
  const unpack = pyodide.runPython(UNPACK);
  for (const name of PACKAGES) unpack(await packs[name].arrayBuffer());
  const [open, reply] = [pyodide.runPython(OPEN), pyodide.runPython(REPLY)];

  /** @param {any} proxy of a Python object, which is then freed */
  function taken(proxy) {
    const value = proxy.toJs({ dict_converter: Object.fromEntries });
    proxy.destroy();
    return value;
  }

  /** @type {any} */
  let studio = null;
  return {
    isOpen: () => studio !== null,
    /** If the work cannot be opened, it throws, and the work that was open stays. @param {Uint8Array} work */
    open(work) {
      const old = studio;
      studio = open(work, carriesOn);
      old?.close();
      old?.destroy();
    },
    /** @returns {number} */
    revision: () => studio.revision,
    /** @returns {Uint8Array} */
    work: () => taken(studio.as_bytes()),
    /**
     * @param {Ask} ask
     * @returns {Answer}
     */
    answer(ask) {
      const [status, headers, body] = taken(reply(studio, ask));
      return { status, headers, body };
    },
  };
}
