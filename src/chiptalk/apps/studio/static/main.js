// Each module wires up its own part of the page.

import { button, press } from "./dom.js";
import "./keys.js";
import "./phrases.js";
import "./sources.js";
import "./target.js";
import { canvas, redraw } from "./timeline.js";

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
canvas.focus({ preventScroll: true });
document.body.ariaBusy = "false";
