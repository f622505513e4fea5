// Asks the user to choose before something is done.

import { box, dialog, make } from "./dom.js";

/**
 * @param {string} message
 * @param {Record<string, string>} choices the label of each answer; the first is the usual one
 * @returns {Promise<string>} empty if the user cancels
 */
export function ask(message, choices) {
  const asking = dialog("question");
  const buttons = Object.entries(choices).map(([answer, label], at) =>
    make("button", { className: at ? "" : "primary", onclick: () => asking.close(answer) }, label),
  );
  box("question-text").textContent = message;
  box("answers").replaceChildren(...buttons.reverse());
  asking.returnValue = "";
  asking.showModal();
  return new Promise((resolve) => (asking.onclose = () => resolve(asking.returnValue)));
}
