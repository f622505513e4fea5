// The list of phrases: choosing, naming, ordering and removing them.

import { act, aim } from "./actions.js";
import { button, input, onSingleClick, select, whole } from "./dom.js";
import { fill, whenEntered } from "./fields.js";
import { offerText } from "./sources.js";
import { show, state, watch } from "./state.js";

const list = select("phrases");

/** The options are changed in place, since one that is replaced under the pointer would lose its click. */
function showList() {
  const { phrases } = state.view;
  list.length = phrases.length;
  phrases.forEach(({ id, name, bytes, number, otherChip, isCounted }, at) => {
    const parts = [number === null ? name : `${number}. ${name}`, isCounted ? whole(bytes) : "not exported", otherChip];
    const text = parts.filter((part) => part !== null).join(" \u00b7 ");
    const option = list.options[at];
    if (option.value !== String(id) || option.text !== text) Object.assign(option, { value: id, text });
  });
  markWanted();
}

function markWanted() {
  const { phrases } = state.view;
  const at = phrases.findIndex(({ id }) => id === state.wanted);
  list.selectedIndex = at;
  fill(input("name"), phrases[at]?.name);
  button("remove").disabled = phrases.length < 2;
  button("move-up").disabled = at < 1;
  button("move-down").disabled = at === phrases.length - 1;
}

/** The phrase that was picked from the list, until its text has been offered. */
let picked = 0;

function offerPickedText() {
  if (state.view.phrase.id !== picked) return;
  picked = 0;
  offerText();
}

/** @param {string} id */
function pick(id) {
  picked = Number(id);
  show(picked);
  offerPickedText();
}

list.onpointerdown = ({ target }) => {
  if (!(target instanceof HTMLOptionElement)) return;
  list.focus(); // so that a name that is being typed is entered first
  pick(target.value);
};
list.onchange = () => pick(list.value);
list.onkeydown = (event) => {
  const places = event.altKey && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  if (!places) return;
  event.preventDefault();
  act("move", { places });
};
whenEntered(input("name"), aim, (aimed) => act("rename", { name: input("name").value }, aimed));
button("move-up").onclick = () => act("move", { places: -1 });
button("move-down").onclick = () => act("move", { places: 1 });
onSingleClick(button("remove"), () => act("remove"));
watch("view", showList);
watch("view", offerPickedText);
watch("wanted", markWanted);
