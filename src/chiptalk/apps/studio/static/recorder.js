// The microphone, as a WAV file.

import { button, press } from "./dom.js";

const RATE = 32000;
const LONGEST_MS = 590_000; // within the studio's limit on a phrase
/** @type {MediaRecorder | null} */
let recorder = null;

/**
 * Starts recording, or ends it.
 * @param {(file: File) => void} deliver
 */
export async function record(deliver) {
  if (recorder) return recorder.stop();
  const audio = { echoCancellation: false, noiseSuppression: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch(() => {
    throw new Error("There is no microphone, or the browser may not use it. Allow it in the address bar.");
  });
  const running = (recorder = new MediaRecorder(stream));
  const timer = setTimeout(() => running.stop(), LONGEST_MS);
  showRecording(true);
  running.start();
  /** @type {BlobEvent} */
  const { data } = await new Promise((resolve) => (running.ondataavailable = resolve));
  clearTimeout(timer);
  for (const track of stream.getTracks()) track.stop();
  recorder = null;
  showRecording(false);
  const sound = await new OfflineAudioContext(1, 1, RATE).decodeAudioData(await data.arrayBuffer()).catch(() => {
    throw new Error("The recording was too short to use.");
  });
  deliver(wavOf(sound.getChannelData(0)));
}

/** @param {boolean} isOn */
function showRecording(isOn) {
  press("record", isOn);
  button("record").textContent = isOn ? "\u25cf Stop" : "Record";
}

/** @param {Float32Array<ArrayBuffer>} samples */
function wavOf(samples) {
  const [FLOAT, MONO, BYTES] = [3, 1, 4];
  const format = [
    Uint32Array.of(16),
    Uint16Array.of(FLOAT, MONO),
    Uint32Array.of(RATE, RATE * BYTES),
    Uint16Array.of(BYTES, 8 * BYTES),
  ];
  const size = samples.byteLength;
  return new File(
    ["RIFF", Uint32Array.of(36 + size), "WAVEfmt ", ...format, "data", Uint32Array.of(size), samples],
    "recording.wav",
  );
}
