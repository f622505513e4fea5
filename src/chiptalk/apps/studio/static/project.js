// What belongs to the whole project: its history, its budget, and the size of its image.

import { act, aim } from "./actions.js";
import { box, button, find, input, onSingleClick, whole } from "./dom.js";
import { fill, numberIn, whenEntered } from "./fields.js";
import { state, watch } from "./state.js";

function sizeInWords() {
  const { size, image, budget } = state.view;
  if (size.problem) return size.problem;
  if (image) return `${image.name}: ${whole(size.used)} bytes, with ${whole(image.changed)} of its phrases changed`;
  const used = `${whole(size.used)} bytes with the index`;
  if (size.limit === null) return used;
  const spare = size.limit - size.used;
  const limit = size.limit === budget ? "" : ` of the image's ${whole(size.limit)}`;
  return `${used}, ${spare < 0 ? `${whole(-spare)} too many` : `${whole(spare)} left`}${limit}`;
}

watch("view", () => {
  const { size, image, budget, undoes, canRedo } = state.view;
  const isOver = Boolean(size.problem) || size.used > (size.limit ?? Infinity);
  Object.assign(box("total"), { textContent: sizeInWords(), className: isOver ? "over" : "" });
  const max = size.limit ?? 1;
  // A meter turns red when its value is at the other end from its optimum.
  const colours = isOver ? { low: 1, high: 2, optimum: 0 } : { low: 0, high: max, optimum: 0 };
  Object.assign(find("meter", HTMLMeterElement), { hidden: !size.limit, max, ...colours, value: size.used });
  box("budget-label").hidden = Boolean(image);
  fill(input("budget"), budget);
  button("fit").disabled = !size.limit && !isOver;
  Object.assign(button("undo"), { disabled: !undoes, title: undoes ? `Undo: ${undoes} (Ctrl+Z)` : "" });
  button("redo").disabled = !canRedo;
});

whenEntered(input("budget"), aim, (aimed) => {
  const size = numberIn(input("budget"));
  if (size !== undefined) act("budget", { size }, aimed);
});
for (const action of ["undo", "redo"]) button(action).onclick = () => act(action);
for (const action of ["new", "fit"]) onSingleClick(button(action), () => act(action));
