// Where phrases come from: text, files and the microphone.

import { act, aim, send } from "./actions.js";
import { box, button, find, input, onSingleClick, select } from "./dom.js";
import { tell } from "./messages.js";
import { record } from "./recorder.js";
import { state, watch } from "./state.js";

const CHOOSE = "/"; // the value of "Choose a file", which no file can have as its name
const USUAL = { voice: "default", language: "en", speed: 1, pitch: 0, like: "" };
const form = find("say", HTMLFormElement);
const text = find("text", HTMLTextAreaElement);
const like = select("like");

/** The text that was last put in the box from a phrase, and the id of the phrase that the form last saw in view. */
let [offered, followed] = ["", 0];
/** The user has chosen a voice or the like, and nothing has been said with it yet. */
let hasNewOptions = false;

/** What is being typed outlives a reload, and is not replaced by another phrase's text. @param {string} draft */
function keepDraft(draft) {
  sessionStorage.setItem("draft", draft);
}

const hasDraft = () => Boolean(sessionStorage.getItem("draft"));

/** Whether it is a field of the form, with typing that no phrase has used yet. @param {EventTarget | null} field */
export function isUnsaid(field) {
  return field === text ? hasDraft() : hasNewOptions && (field === input("speed") || field === input("pitch"));
}

/** Puts the phrase in view into the form, ready for Replace. */
export function offerText() {
  const { phrase } = state.view;
  if (hasDraft()) return;
  text.value = offered = phrase.kind === "text" ? phrase.text : "";
  offerOptions();
}

function offerOptions() {
  const { options } = state.view.phrase;
  const isListed = [...select("voice").options].some(({ value }) => value === options.voice);
  if (options.voice && !isListed) select("voice").append(new Option(options.voice));
  for (const [id, value] of Object.entries({ ...USUAL, ...options }))
    if (id in USUAL) Object.assign(box(id), { value });
  hasNewOptions = false;
}

/** Replace must not give one phrase another's text or voice, when Undo, Remove or a file has brought it into view. */
function followThePhrase() {
  const { id, kind } = state.view.phrase;
  if (followed === id) return;
  if (!hasDraft() && text.value === offered) text.value = "";
  if (kind === "text" && !hasNewOptions && (!hasDraft() || !followed)) offerOptions();
  followed = id;
}

/** With an empty box, Replace says the phrase's own text again. @param {"say" | "replace"} action */
async function say(action) {
  if (!form.reportValidity()) return;
  const { phrase } = state.view;
  const [typed, own] = [text.value, phrase.kind === "text" && phrase.id === state.wanted ? phrase.text : ""];
  if (action === "say") text.value = "";
  else offered = typed;
  keepDraft("");
  hasNewOptions = false;
  const outcome = await act(action, {
    text: action === "replace" && !typed.trim() ? own : typed,
    voice: select("voice").value,
    language: select("language").value,
    speed: input("speed").valueAsNumber,
    pitch: input("pitch").valueAsNumber,
    like: like.value || null,
  });
  if (!outcome && (action === "replace" ? text.value === typed : !text.value)) keepDraft((text.value = typed));
}

/**
 * @param {File} file
 * @param {Record<string, string>} more for the query
 */
async function upload(file, more = like.value ? { like: like.value } : {}) {
  const { largestUpload } = state.catalogue;
  if (file.size <= largestUpload) return send("upload", aim(), () => file, { name: file.name, ...more });
  await Promise.resolve(); // the other files of its drop come first, since they clear old messages
  tell(new Error(`${file.name} is larger than the limit of ${largestUpload >> 20} MiB.`));
  return null;
}

/** @param {Iterable<File>} files */
function uploadAll(files) {
  for (const file of files) upload(file);
}

select("voice").append(...state.catalogue.voices.map((name) => new Option(name)));
select("language").append(...Object.entries(state.catalogue.languages).map(([code, name]) => new Option(name, code)));
text.value = sessionStorage.getItem("draft") ?? "";
form.oninput = ({ target }) => (hasNewOptions ||= target !== text);
text.oninput = () => keepDraft(text.value);
text.onkeydown = (event) => {
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  say("say");
};
form.onsubmit = (event) => {
  event.preventDefault();
  if (text.value.trim()) say("say");
  text.focus();
};
onSingleClick(button("say-again"), () => say("replace"));

button("choose-file").onclick = () => input("file").click();
button("record").onclick = () => record((file) => upload(file, { use: "new" })).catch(tell);
input("file").onchange = () => {
  uploadAll([...(input("file").files ?? [])]);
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
  uploadAll(event.dataTransfer.files);
};

like.onchange = () => {
  if (like.value !== CHOOSE) return;
  like.value = "";
  input("like-file").click();
};
input("like-file").onchange = async () => {
  const [file] = input("like-file").files ?? [];
  const uploading = file && upload(file, { use: "like" });
  input("like-file").value = "";
  if (await uploading) like.value = file.name;
};

watch("view", () => {
  const { likes, target } = state.view;
  const chosen = likes.includes(like.value) ? like.value : "";
  const files = likes.map((path) => new Option(path.split(/[\\/]/).at(-1), path));
  like.replaceChildren(new Option("nothing", ""), ...files, new Option("Choose a file\u2026", CHOOSE));
  like.value = chosen;
  for (const id of Object.keys(USUAL)) Object.assign(box(id), { disabled: target.idleOptions.includes(id) });
});
watch("view", followThePhrase);
