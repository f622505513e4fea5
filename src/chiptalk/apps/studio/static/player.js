// Hearing the chip or the original. A switch between them, or an edit, carries on from the same place.
/** @import { Sound } from "./types" */

import { button, press } from "./dom.js";
import { selectedSpan, state, watch } from "./state.js";

const SHORTEST_SECONDS = 0.15; // a selection shorter than this is heard with what is around it

/** @type {AudioContext | undefined} */
let context;
/** @type {{ node: AudioBufferSourceNode, began: number, from: number, start: number, stop: number } | null} */
let playing = null;
/** @type {"chip" | "source"} */
let side = "chip";
let loops = false;
export const transport = new EventTarget();

/**
 * @param {Sound} sound
 * @param {{ start: number, stop: number }} span
 */
export function play(sound, span, from = span.start, isLooped = false) {
  stop();
  context ??= new AudioContext();
  const buffer = context.createBuffer(
    1,
    Math.max(sound.samples.length, Math.ceil(span.stop * sound.rate), 1),
    sound.rate,
  );
  const channel = buffer.getChannelData(0);
  for (let at = 0; at < sound.samples.length; at++) channel[at] = sound.samples[at] / 32768;
  const node = new AudioBufferSourceNode(context, {
    buffer,
    loop: isLooped,
    loopStart: span.start,
    loopEnd: span.stop,
  });
  node.connect(context.destination);
  node.start(0, from, isLooped ? undefined : Math.max(span.stop - from, 0));
  node.onended = () => playing?.node === node && stop();
  playing = { node, began: context.currentTime, from, ...span };
  button("play").textContent = "Stop";
  transport.dispatchEvent(new Event("change"));
}

export function stop() {
  playing?.node.stop();
  playing = null;
  button("play").textContent = "Play";
  transport.dispatchEvent(new Event("change"));
}

/** In seconds, or null when nothing plays. */
export function position() {
  if (!playing || !context) return null;
  const { began, from, start, stop: end, node } = playing;
  const at = from + context.currentTime - began;
  return node.loop ? start + ((at - start) % (end - start)) : Math.min(at, end);
}

/** @param {number | null} from */
function playPhrase(from) {
  const span = selectedSpan() ?? { start: 0, stop: state.sounds[side].seconds };
  const lack = Math.max(SHORTEST_SECONDS - (span.stop - span.start), 0) / 2;
  const heard = { start: Math.max(span.start - lack, 0), stop: span.stop + lack };
  play(
    state.sounds[side],
    heard,
    from !== null && from >= heard.start && from < heard.stop ? from : heard.start,
    loops,
  );
}

function carryOn() {
  if (playing) playPhrase(position());
}

export const toggle = () => (playing ? stop() : playPhrase(null));

/** @param {"chip" | "source"} wanted */
export function hear(wanted = side === "chip" ? "source" : "chip") {
  side = wanted;
  press("hear-chip", side === "chip");
  press("hear-source", side === "source");
  carryOn();
}

export function toggleLoop() {
  press("loop", (loops = !loops));
  carryOn();
}

button("play").onclick = toggle;
button("loop").onclick = toggleLoop;
button("hear-chip").onclick = () => hear("chip");
button("hear-source").onclick = () => hear("source");
watch("selection", carryOn);
