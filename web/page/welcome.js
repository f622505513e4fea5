// The first screen. Its samples play at once, while the studio loads behind it.

import "./site-theme.js";
import { loading, news } from "./connection.js";
import { box, button, find } from "./dom.js";

const IN_THE_STUDIO = "#studio"; // so that a reload comes back to the studio, and Back to the samples
const [bar, note] = [find("loading", HTMLProgressElement), box("loading-note")];

const samples = [...box("samples").querySelectorAll("button")].map((card) => {
  // It is played from memory, because Safari asks for a sound file in parts, which not every host or cache can give.
  const audio = new Audio();
  const arrived = fetch(card.dataset.sample ?? "")
    .then((response) => response.blob())
    .then((sound) => (audio.src = URL.createObjectURL(sound)))
    .catch(() => (card.disabled = true));
  audio.onplay = audio.onpause = () => (card.ariaPressed = String(!audio.paused));
  card.onclick = async () => {
    await arrived;
    const wasPlaying = !audio.paused;
    silence();
    if (wasPlaying) return;
    audio.currentTime = 0;
    audio.play().catch(() => (card.ariaPressed = "false")); // as when the next press comes before it has begun
  };
  return audio;
});

function silence() {
  for (const audio of samples) audio.pause();
}

/** @type {Promise<unknown> | undefined} */
let studio;

/** Shows the screen that the address names. The studio's scripts run when it is first wanted. */
async function show() {
  if (location.hash === IN_THE_STUDIO) {
    button("enter").textContent = "Opening\u2026";
    await (studio ??= loading.then(() => import("./main.js")));
  }
  const isInStudio = location.hash === IN_THE_STUDIO;
  button("enter").textContent = "Make your own";
  document.body.classList.toggle("welcoming", !isInStudio);
  silence();
  if (isInStudio) find("text", HTMLTextAreaElement).select();
  if (isInStudio) box("text").focus();
}

/** @param {unknown} error */
function fail(error) {
  const cause = error instanceof Error ? error.message : String(error);
  note.textContent = `The studio could not start. ${cause}`;
  note.className = "failed";
  bar.hidden = button("enter").disabled = true;
  button("enter").textContent = "Make your own";
}

note.textContent = "Loading the studio\u2026";
news.onloading = (share) => {
  if (share < 1) bar.value = share;
  else {
    bar.removeAttribute("value");
    note.textContent = "Starting the studio\u2026";
  }
};
loading.then(() => {
  bar.value = 1;
  note.textContent = "The studio is ready.";
  // The site works without it, though not offline. A page that is not served by HTTPS or from localhost has none.
  navigator.serviceWorker?.register("service-worker.js").catch(console.warn);
}, fail);

button("enter").onclick = () => (location.hash = IN_THE_STUDIO);
window.onhashchange = () => show().catch(fail);
show().catch(fail);

// While this screen shows, the studio behind it must not take keys as edits.
window.addEventListener(
  "keydown",
  (event) => document.body.classList.contains("welcoming") && event.stopPropagation(),
  { capture: true },
);

// A file that is dropped on this screen opens the studio, and is handed on to it.
document.addEventListener("dragover", (event) => event.preventDefault());
window.addEventListener(
  "drop",
  async (event) => {
    if (!document.body.classList.contains("welcoming")) return;
    event.preventDefault();
    event.stopPropagation();
    const dataTransfer = new DataTransfer();
    for (const file of event.dataTransfer?.files ?? []) dataTransfer.items.add(file);
    location.hash = IN_THE_STUDIO;
    await show();
    document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
  },
  { capture: true },
);
