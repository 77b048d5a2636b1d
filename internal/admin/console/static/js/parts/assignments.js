// The rows in which an operator sets fields of an IAM, and the choice of a trunk.

import { fetchText } from "../core/api.js";
import { byId, h, onClick, render } from "../core/dom.js";
import { node } from "../core/node.js";

/** @type {{Name: string, Values: string[] | null}[]} */
let paths = [];
let rowsMade = 0;

async function loadPaths() {
  if (paths.length > 0) return;
  paths = JSON.parse(await fetchText("paths.json").catch(() => "[]")); // they only help with typing
  render(byId("field-paths", HTMLElement), paths.map(({ Name }) => h("option", { value: Name })));
}

function row() {
  const list = `field-values-${++rowsMade}`;
  return h("div", { class: "assignment" },
    h("input", { list: "field-paths", "aria-label": "Field", placeholder: "redirecting_number.digits", spellcheck: "false" }),
    h("input", { list, "aria-label": "Value", placeholder: "value", spellcheck: "false" }),
    h("button", { type: "button", class: "quiet remove-field", "aria-label": "Remove this field" }, "Remove"),
    h("datalist", { id: list }));
}

/**
 * Fills an element with the rows, and returns a reader of their PATH=VALUE.
 * @param {HTMLElement} place
 */
export function assignmentsIn(place) {
  const adder = h("button", { type: "button", class: "link add-field" }, "Set a field of the IAM");
  place.append(adder);
  onClick(place, ".add-field", () => {
    const added = row();
    adder.before(added);
    added.querySelector("input")?.focus();
    void loadPaths();
  });
  onClick(place, ".remove-field", (button) => button.parentElement?.remove());
  place.addEventListener("input", ({ target }) => {
    if (!(target instanceof HTMLInputElement && target.matches(":first-child"))) return;
    const values = target.parentElement?.querySelector("datalist");
    if (values) render(values, paths.find(({ Name }) => Name === target.value)?.Values?.map((value) => h("option", { value })));
  });
  return () => [...place.querySelectorAll(".assignment")]
    .map((each) => [...each.querySelectorAll("input")].map((input) => input.value.trim()))
    .filter(([path]) => path !== "").map((pair) => pair.join("="));
}

/**
 * @param {Element} select
 * @param {string} none what the choice of no trunk means
 */
export function offerTrunks(select, none) {
  render(select, h("option", { value: "" }, none), node.status?.trunks.map(({ name }) => h("option", { value: name, "data-key": name }, name)));
}
