// Asks before an action that ends calls or cannot be undone.

import { byId, h, render } from "./dom.js";
import { plural } from "./format.js";

/** @param {number} calls */
export const endsCalls = (calls) => (calls === 0 ? "No call ends." : `This ends ${plural(calls, "call")}.`);

/**
 * Returns whether the operator agrees.
 * @param {string} question
 * @param {string} consequence
 * @param {string} verb the label of the button that agrees
 * @returns {Promise<boolean>}
 */
export function confirmed(question, consequence, verb) {
  const dialog = byId("confirm-dialog", HTMLDialogElement);
  const form = h("form", { method: "dialog", class: "form" },
    h("h2", { id: "confirm-title" }, question),
    h("p", { id: "confirm-text", class: "wide" }, consequence),
    h("div", { class: "wide buttons" },
      h("button", { value: "no", autofocus: true }, "Cancel"),
      h("button", { id: "confirm-yes", value: "yes", class: "primary danger" }, verb)));
  render(dialog);
  render(dialog, form);
  dialog.returnValue = "no";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}
