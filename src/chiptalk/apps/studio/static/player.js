// Hearing the chip or the original. A switch between them, or an edit, carries on from the same place.
/** @import { Sound } from "./types" */

import { inSource, onChip } from "./alignment.js";
import { button, press } from "./dom.js";
import { selectedSpan, state, watch } from "./state.js";

const SHORTEST_SECONDS = 0.15; // a selection shorter than this is heard with what is around it
const JUST_BEFORE = 1e-6; // seconds; at its very end, a frame is already the next one

/** @type {AudioContext | undefined} */
let context;
/** @type {{ node: AudioBufferSourceNode, began: number, from: number, start: number, stop: number } | null} */
let playing = null;
/** @type {"chip" | "source"} */
let side = "chip";
let loops = false;
let isOfSource = false; // the sound that plays, whose time is then not the timeline's
export const transport = new EventTarget();

/**
 * @param {Sound} sound
 * @param {{ start: number, stop: number }} span
 */
export function play(sound, span, from = span.start, isLooped = false) {
  stop();
  isOfSource = sound === state.sounds.source;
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

/** In the timeline's seconds, or null when nothing plays. */
export function position() {
  if (!playing || !context) return null;
  const { began, from, start, stop: end, node } = playing;
  const at = from + context.currentTime - began;
  const time = node.loop ? start + ((at - start) % (end - start)) : Math.min(at, end);
  return isOfSource ? onChip(time) : time;
}

/** @param {number | null} playhead */
function playPhrase(playhead) {
  const inSound = side === "source" ? inSource : (/** @type {number} */ time) => time;
  const [chosen, from] = [selectedSpan(), playhead === null ? null : inSound(playhead)];
  const span = chosen
    ? { start: inSound(chosen.start), stop: inSound(chosen.stop - JUST_BEFORE) }
    : { start: 0, stop: state.sounds[side].seconds };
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
