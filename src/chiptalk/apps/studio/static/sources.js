// Where phrases come from: text, files and the microphone.

import { box, button, fill, find, finishTyping, input, select } from "./dom.js";
import { tell } from "./messages.js";
import { record } from "./recorder.js";
import { act, send, state, watch } from "./state.js";

const form = find("say", HTMLFormElement);
const text = find("text", HTMLTextAreaElement);

/** @param {boolean} isNew */
function say(isNew) {
  const [speed, pitch] = [input("speed").valueAsNumber, input("pitch").valueAsNumber];
  finishTyping();
  if (form.reportValidity())
    act("say", {
      text: text.value,
      voice: select("voice").value,
      language: select("language").value,
      speed,
      pitch,
      is_new: isNew,
    });
}

/** @param {Iterable<File>} files */
function upload(files) {
  const { largestUpload } = state.catalogue;
  for (const file of files) {
    if (file.size > largestUpload)
      tell(new Error(`${file.name} is larger than the limit of ${largestUpload >> 20} MiB.`));
    else send(`upload?name=${encodeURIComponent(file.name)}`, () => file);
  }
}

select("voice").append(...state.catalogue.voices.map((name) => new Option(name)));
select("language").append(...Object.entries(state.catalogue.languages).map(([code, name]) => new Option(name, code)));
form.onsubmit = (event) => {
  event.preventDefault();
  say(true);
};
text.onkeydown = (event) => {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  say(true);
};
button("say-again").onclick = () => say(false);
button("choose-file").onclick = () => input("file").click();
button("record").onclick = () => record((file) => upload([file])).catch(tell);
input("file").onchange = () => {
  upload([...(input("file").files ?? [])]);
  input("file").value = "";
};
document.ondragover = (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  upload(event.dataTransfer.files);
};

// What is being typed outlives a reload, and is replaced only when another source comes into view.
text.oninput = () => sessionStorage.setItem("draft", text.value);
let shownSource = "";
watch("view", () => {
  const { phrase } = state.view;
  if (shownSource === phrase.source) return;
  fill(text, (shownSource ? null : sessionStorage.getItem("draft")) ?? phrase.text);
  if (text.value === phrase.text) sessionStorage.removeItem("draft");
  shownSource = phrase.source;
  for (const name of /** @type {const} */ (["voice", "language", "speed", "pitch"])) fill(box(name), phrase[name]);
});
