// Light or dark, for what is shown before the studio's own scripts have run.

import "./web-storage.js";

const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
document.documentElement.dataset.theme = localStorage.getItem("theme") ?? system;
