// Fields that act when they are entered. What is typed goes to whatever was in view when the typing began.
/** @import { Aim } from "./types" */

/** The fields in which something has been typed and not yet entered. @type {WeakMap<EventTarget, Aim>} */
const unfinished = new WeakMap();

/**
 * Enter acts even if the field's value is the one that it showed, since the rest of a selection may have others.
 * @param {HTMLInputElement | HTMLSelectElement} field
 * @param {() => Aim} takeAim
 * @param {(aimed: Aim) => unknown} enter
 */
export function whenEntered(field, takeAim, enter) {
  const begin = () => unfinished.set(field, unfinished.get(field) ?? takeAim());
  const finish = () => {
    const aimed = unfinished.get(field);
    unfinished.delete(field);
    if (aimed) enter(aimed);
  };
  field.addEventListener("input", begin);
  field.addEventListener("change", finish);
  field.addEventListener("blur", finish);
  field.addEventListener("keydown", (event) => {
    if (!(event instanceof KeyboardEvent) || event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    begin();
    finish();
  });
}

/** @param {EventTarget | null} field */
export const isBeingTyped = (field) => field !== null && unfinished.has(field);

/**
 * The server's answer to an earlier edit can come at any moment, and must not take away what is being typed.
 * @param {HTMLElement} field
 * @param {string | number | null | undefined} value
 */
export function fill(field, value) {
  if (!isBeingTyped(field)) Object.assign(field, { value: String(value ?? "") });
}

/** Null for an empty field, and undefined for one that holds no number. @param {HTMLInputElement} field */
export function numberIn(field) {
  if (!field.reportValidity()) return undefined;
  return field.value === "" ? null : field.valueAsNumber;
}
