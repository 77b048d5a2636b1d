// Makes a form's fields from the keys of a schema, and reads them back as the text of a configuration file.

import { h, render } from "../core/dom.js";
import { textOf } from "./schema.js";

/** @import { Key, Settings } from "./schema.js" */

let fieldsMade = 0;

/**
 * @param {Key} key
 * @param {any} value
 * @param {string} id
 */
function control(key, value, id) {
  const text = textOf(key, value);
  const described = { id, "aria-describedby": `${id}-error ${id}-help` };
  if (key.type === "flag") return h("input", { ...described, type: "checkbox", checked: value === true });
  const choices = key.type === "optional-flag" ? ["true", "false"] : key.choices;
  if (!choices || key.type === "list") return h("input", { ...described, value: text, spellcheck: "false" });
  return h("select", described,
    h("option", { value: "" }, "the default"),
    choices.map((choice) => h("option", { selected: choice === text }, choice)));
}

/**
 * @param {Key} key
 * @param {Settings} entry
 */
export const entryOf = (key, entry) =>
  h("fieldset", { "aria-label": `An entry of ${key.name}` },
    fields(key.keys ?? [], entry),
    h("button", { type: "button", class: "link remove-entry operates" }, "Remove this entry"));

/**
 * @param {Key} key
 * @param {any} value
 */
function field(key, value) {
  const id = `key-${++fieldsMade}`;
  const error = h("p", { id: `${id}-error`, class: "error" });
  const help = h("small", { id: `${id}-help` }, key.help);
  if (!key.keys) return h("div", { class: "key", "data-name": key.name }, h("label", { for: id }, key.name), control(key, value, id), error, help);
  const members = key.type === "group"
    ? [h("fieldset", { "aria-label": key.name }, fields(key.keys, value ?? {}))]
    : [...(value ?? []).map((/** @type {Settings} */ entry) => entryOf(key, entry)),
      h("button", { type: "button", class: "link add-entry operates" }, `Add to ${key.name}`)];
  return h("div", { class: "key nested", "data-name": key.name }, h("span", { class: "name" }, key.name), help, error, members);
}

/**
 * @param {Key[]} keys
 * @param {Settings} settings
 * @returns {Element[]}
 */
export const fields = (keys, settings) => keys.map((key) => field(key, settings[key.name]));

/** @param {Element} group */
const rowsOf = (group) => /** @type {HTMLElement[]} */ ([...group.querySelectorAll(":scope > .key")]);

/** @param {Element} row */
const groupsOf = (row) => [...row.querySelectorAll(":scope > fieldset")];

/**
 * @param {Element} group
 * @param {string} name
 */
export const rowOf = (group, name) => rowsOf(group).find((row) => row.dataset.name === name);

/** @param {Element | undefined} row */
export const controlOf = (row) => /** @type {HTMLInputElement | null | undefined} */ (row?.querySelector(":scope > :is(input, select)"));

/**
 * Returns the key that a row stands for, however deep it lies.
 * @param {Key[]} keys those of the outermost group
 * @param {HTMLElement} row
 * @returns {Key | undefined}
 */
export function keyOf(keys, row) {
  const outer = row.parentElement?.closest(".key");
  const siblings = outer instanceof HTMLElement ? keyOf(keys, outer)?.keys : keys;
  return siblings?.find(({ name }) => name === row.dataset.name);
}

/**
 * A list whose entries hold commas is typed as JSON.
 * @param {string} text
 */
function listIn(text) {
  try {
    return text.startsWith("[") ? JSON.parse(text) : text;
  } catch {
    return text; // the node says what is wrong with it
  }
}

/**
 * Returns what is typed in a group, without the keys that are empty or do not apply.
 * @param {Key[]} keys
 * @param {Element} group
 * @returns {Settings}
 */
export function typedIn(keys, group) {
  /** @type {Settings} */
  const typed = {};
  for (const key of keys) {
    const row = rowOf(group, key.name);
    if (!row || row.hidden) continue;
    const entries = groupsOf(row).map((entry) => typedIn(key.keys ?? [], entry));
    const input = controlOf(row);
    const text = input?.value.trim() ?? "";
    if (key.type === "groups") {
      if (entries.length > 0) typed[key.name] = entries;
    } else if (key.type === "group") {
      if (Object.keys(entries[0]).length > 0) typed[key.name] = entries[0];
    } else if (key.type === "flag") {
      if (input?.checked) typed[key.name] = true;
    } else if (text !== "") {
      typed[key.name] = key.type === "list" ? listIn(text) : text;
    }
  }
  return typed;
}

/**
 * Returns the deepest row on a path such as alternatives.0.to.
 * @param {Element} group
 * @param {string[]} path
 * @returns {HTMLElement | undefined}
 */
function rowAt(group, [name, ...rest]) {
  const row = rowOf(group, name);
  if (!row || row.hidden) return undefined;
  const index = /^\d+$/.test(rest[0] ?? "") ? Number(rest.shift()) : 0;
  const inner = groupsOf(row)[index];
  return (inner && rowAt(inner, rest)) ?? row;
}

/**
 * Shows each fault at its field, moves to the first, and returns the texts of those that have no field.
 * @param {Element} group
 * @param {{field: string, text: string}[]} faults
 */
export function showFaults(group, faults) {
  for (const error of group.querySelectorAll(".error")) render(error);
  for (const input of group.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  const homeless = [];
  for (const { field: path, text } of faults) {
    const row = rowAt(group, path.split(/[.[\]]+/).filter(Boolean));
    const error = row?.querySelector(":scope > .error");
    if (error) render(error, error.textContent, error.textContent && " ", text);
    else homeless.push(text);
    controlOf(row)?.setAttribute("aria-invalid", "true");
  }
  const first = group.querySelector(".error:not(:empty)")?.parentElement;
  first?.scrollIntoView({ block: "center" });
  controlOf(first ?? undefined)?.focus();
  return homeless;
}
