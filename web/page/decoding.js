// Under Pyodide, chiptalk reads only plain WAV files. The browser turns any other recording into one.

const RATE = 32000; // at which the studio keeps recordings
const FULL_SCALE = 32768;
const HEADER_MS = 5000; // a browser need not read the header of what it has not been told to play

/**
 * @param {Blob} file
 * @param {string} name
 * @param {number} longestSeconds
 */
export async function decodedByBrowser(file, name, longestSeconds) {
  if ((await statedSeconds(file)) > longestSeconds)
    throw new Error(`${name} is too long. The studio takes phrases of up to ${longestSeconds / 60} minutes.`);
  const sound = await new OfflineAudioContext(1, 1, RATE).decodeAudioData(await file.arrayBuffer()).catch(() => {
    throw new Error(`${name} is damaged, or this browser cannot read its format. Give a WAV, FLAC or MP3 file.`);
  });
  return wavOf(Array.from({ length: sound.numberOfChannels }, (_, channel) => sound.getChannelData(channel)));
}

/**
 * From the header, or 0 if that does not say. Decoding hours of sound would use up the page's memory.
 * @param {Blob} file
 */
async function statedSeconds(file) {
  const audio = Object.assign(new Audio(), { preload: "metadata", src: URL.createObjectURL(file) });
  await new Promise((resolve) => {
    audio.onloadedmetadata = audio.onerror = resolve;
    setTimeout(resolve, HEADER_MS);
  });
  URL.revokeObjectURL(audio.src);
  return Number.isFinite(audio.duration) ? audio.duration : 0;
}

/**
 * With 16 bits. It is turned down if it would clip.
 * @param {Float32Array[]} channels
 */
function wavOf(channels) {
  const [PCM, BYTES, count] = [1, 2, channels.length];
  let peak = 1;
  for (const channel of channels) for (const sample of channel) peak = Math.max(peak, Math.abs(sample));
  const samples = new Int16Array(count * channels[0].length);
  for (let at = 0; at < samples.length; at++)
    samples[at] = Math.round((channels[at % count][Math.floor(at / count)] * (FULL_SCALE - 1)) / peak);
  const format = [
    Uint32Array.of(16),
    Uint16Array.of(PCM, count),
    Uint32Array.of(RATE, RATE * count * BYTES),
    Uint16Array.of(count * BYTES, 8 * BYTES),
  ];
  const size = samples.byteLength;
  return new Blob(["RIFF", Uint32Array.of(36 + size), "WAVEfmt ", ...format, "data", Uint32Array.of(size), samples]);
}
