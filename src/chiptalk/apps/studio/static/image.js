// The image: how one is built from the phrases, or how an opened one is read and which phrase has which number.

import { act, aim } from "./actions.js";
import { box, button, dialog, find, input, select } from "./dom.js";
import { fill, whenEntered } from "./fields.js";
import { showAgain, state, watch } from "./state.js";

const orNull = (/** @type {string} */ text) => text.trim() || null;

function showBitOrder() {
  const index = state.view.indexes.find(({ name }) => name === (select("index").value || state.view.size.index_name));
  select("bit-order").disabled = !index?.mirrors;
}

function openImage() {
  const { image, layout, indexes, size } = state.view;
  const given = image ? image.index : layout.index;
  box("image-title").textContent = image ? `How ${image.name} is read` : "How the image is built";
  const usual = given ? "automatic" : `automatic (${size.index_name})`;
  select("index").replaceChildren(new Option(usual, ""), ...indexes.map(({ name }) => new Option(name)));
  const values = { index: given, "bit-order": layout.bit_order, "pad-to": layout.pad_to };
  const ofImage = { "table-at": image?.table, base: image?.base, free: image?.free };
  for (const [id, value] of Object.entries({ ...values, ...ofImage })) fill(box(id), value);
  box("built-fields").hidden = Boolean(image);
  box("opened-fields").hidden = button("unpatch").hidden = !image;
  showBitOrder();
  dialog("image").showModal();
}

find("image-form", HTMLFormElement).onsubmit = (event) => {
  event.preventDefault();
  dialog("image").close();
  const index = orNull(select("index").value);
  if (state.view.image) {
    const [table, base] = [orNull(input("table-at").value), orNull(input("base").value)];
    act("image", { index, table, base, free: input("free").value });
  } else {
    const bit_order = select("bit-order").disabled ? null : orNull(select("bit-order").value);
    act("layout", { index, bit_order, pad_to: input("pad-to").valueAsNumber || null });
  }
};
select("index").onchange = showBitOrder;
button("open-image").onclick = openImage;
button("unpatch").onclick = () => {
  dialog("image").close();
  act("unpatch");
};

let listed = "";
watch("view", () => {
  const { image, phrase } = state.view;
  box("number-label").hidden = !image;
  box("start-label").hidden = !phrase.start;
  if (image && listed !== (listed = String(image.numbers))) {
    const none = Object.assign(new Option("none", ""), { disabled: true });
    select("number").replaceChildren(none, ...image.numbers.map((number) => new Option(String(number))));
  }
  fill(select("number"), phrase.number);
  fill(input("start"), phrase.start?.given);
  input("start").placeholder = phrase.start ? `${phrase.start.guess}?` : "";
});
whenEntered(select("number"), aim, (aimed) => {
  if (select("number").value) act("place", { number: Number(select("number").value) }, aimed);
});
whenEntered(input("start"), aim, (aimed) => {
  if (input("start").value.trim()) act("start", { offset: input("start").value.trim() }, aimed);
  else showAgain(); // a start can be changed, but not taken away
});
