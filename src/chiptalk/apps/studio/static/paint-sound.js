// Waveforms and spectrograms. Only what is in view is drawn.
/** @import { Lane, Part, Sound } from "./types" */

const TILE_COLUMNS = 1024;
/** @type {WeakMap<Sound, Map<string, OffscreenCanvas>>} */
const tiles = new WeakMap();

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Lane} lane
 * @param {Part} part
 * @param {Int16Array} peaks pairs of the lowest and the highest
 * @param {number} seconds
 */
export function paintPeaks(pen, lane, { left, right, timeAt }, peaks, seconds, magnified = 1) {
  const count = peaks.length / 2;
  const scale = (magnified * lane.height) / 65536;
  for (let x = left; x < right; x++) {
    const first = Math.floor((timeAt(x) / seconds) * count);
    const end = Math.min(Math.max(Math.floor((timeAt(x + 1) / seconds) * count), first + 1), count);
    let [low, high] = [32767, -32767];
    for (let at = first; at < end; at++)
      [low, high] = [Math.min(low, peaks[2 * at]), Math.max(high, peaks[2 * at + 1])];
    if (first < count) pen.fillRect(x, lane.top + lane.height / 2 - high * scale, 1, Math.max((high - low) * scale, 1));
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Lane} lane
 * @param {Part} part
 * @param {Sound} sound
 * @param {string[]} colours from weak to strong
 */
export function paintSpectrum(pen, lane, part, sound, colours) {
  const made = tiles.get(sound) ?? new Map();
  tiles.set(sound, made);
  const tileSeconds = TILE_COLUMNS * sound.columnSeconds;
  const end = Math.min(part.timeAt(part.right), sound.seconds);
  for (
    let number = Math.max(Math.floor(part.timeAt(part.left) / tileSeconds), 0);
    number * tileSeconds < end;
    number++
  ) {
    const key = `${number} ${colours}`;
    if (!made.has(key)) made.set(key, tileOf(sound, number * TILE_COLUMNS, colours));
    const tile = made.get(key);
    const [left, right] = [0, tile.width].map((column) =>
      Math.round(part.xOf(number * tileSeconds + column * sound.columnSeconds)),
    );
    pen.drawImage(tile, left, lane.top, right - left, lane.height);
  }
}

/**
 * @param {Sound} sound
 * @param {number} first column
 * @param {string[]} colours
 */
function tileOf(sound, first, colours) {
  const width = Math.max(Math.min(TILE_COLUMNS, sound.spectra.length / sound.bins - first), 1);
  const image = new ImageData(width, sound.bins);
  const [pixels, shades] = [new Uint32Array(image.data.buffer), shadesOf(colours)];
  for (let column = 0; column < width; column++) {
    for (let bin = 0; bin < sound.bins; bin++) {
      pixels[(sound.bins - 1 - bin) * width + column] = shades[sound.spectra[(first + column) * sound.bins + bin]];
    }
  }
  const tile = new OffscreenCanvas(width, sound.bins);
  tile.getContext("2d")?.putImageData(image, 0, 0);
  return tile;
}

/** @param {string[]} colours three, each as #rrggbb */
function shadesOf(colours) {
  const stops = colours.map((colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)));
  const shades = new Uint8ClampedArray(4 * 256).fill(255);
  for (let level = 0; level < 256; level++) {
    const place = 1.999 * (level / 255) ** 1.7;
    const [from, to] = stops.slice(Math.floor(place));
    shades.set(
      from.map((part, at) => part + (to[at] - part) * (place % 1)),
      4 * level,
    );
  }
  return new Uint32Array(shades.buffer);
}
