// Each module wires up its own part of the page.

import { followRunningWork } from "./actions.js";
import { button, press } from "./dom.js";
import "./image.js";
import "./keys.js";
import { tell } from "./messages.js";
import "./phrases.js";
import "./pointer.js";
import "./project.js";
import "./sources.js";
import { whileBusy } from "./state.js";
import "./status.js";
import "./target.js";
import { canvas, redraw } from "./timeline.js";
import "./words.js";

/** @param {boolean} isDark */
function setTheme(isDark) {
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
  press("theme", isDark);
  redraw();
}

const saved = localStorage.getItem("theme");
setTheme(saved ? saved === "dark" : matchMedia("(prefers-color-scheme: dark)").matches);
button("theme").onclick = () => {
  setTheme(document.documentElement.dataset.theme !== "dark");
  localStorage.setItem("theme", document.documentElement.dataset.theme ?? "");
};
for (const closer of document.querySelectorAll("[data-close]"))
  closer.addEventListener("click", () => closer.closest("dialog")?.close());
// A button that is clicked leaves the focus on the timeline, so that Space plays and does not press it again.
document.addEventListener("mousedown", (event) => {
  if (!(event.target instanceof Element) || !event.target.closest("button:not(dialog *)")) return;
  event.preventDefault();
  canvas.focus({ preventScroll: true });
});
canvas.focus({ preventScroll: true });
whileBusy(followRunningWork()).catch(tell);
