// A phrase's words: how each is pronounced, and what a recording says.
/** @import { Word } from "./types" */

import { act, aim } from "./actions.js";
import { box, button, input, make, select } from "./dom.js";
import { fill, whenEntered } from "./fields.js";
import { state, watch } from "./state.js";

/** The word whose phones are in the field. */
let chosen = "";

function showWords() {
  const { words, takesWords, text } = state.view.phrase;
  const word = words.find((each) => each.text === chosen);
  box("words-label").hidden = !takesWords;
  fill(input("said"), takesWords ? text : "");
  box("words-box").hidden = !words.length;
  box("words").replaceChildren(...words.map(buttonFor));
  box("phones-box").hidden = !word;
  box("phones-title").textContent = `Say \u201c${chosen}\u201d as`;
  fill(input("phones"), word?.phones);
  button("usual-phones").disabled = !word?.isCorrected;
}

/** @param {Word} word */
function buttonFor({ text, phones, isCorrected }) {
  const onclick = () => {
    chosen = text;
    showWords();
    input("phones").focus();
  };
  const className = isCorrected ? "corrected" : "";
  return make("button", { onclick, className, title: phones, ariaPressed: String(text === chosen) }, text);
}

watch("view", showWords);
whenEntered(input("phones"), aim, (aimed) => act("pronounce", { word: chosen, phones: input("phones").value }, aimed));
button("usual-phones").onclick = () => act("pronounce", { word: chosen, phones: "" });
whenEntered(input("said"), aim, (aimed) =>
  act("words", { text: input("said").value, language: select("language").value }, aimed),
);
