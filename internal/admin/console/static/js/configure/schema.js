// Knows the keys of links, trunks, lines and routes, from the description that the node serves.

import { fetchText } from "../core/api.js";

/** @typedef {"link" | "trunk" | "line" | "route"} Kind */
/** @typedef {Record<string, any>} Settings An object of the API, or a group within one. */

/**
 * @typedef {object} Key
 * @property {string} name
 * @property {"text" | "flag" | "optional-flag" | "optional-text" | "list" | "group" | "groups"} type
 * @property {string} help
 * @property {string[] | null} choices
 * @property {Key[] | null} keys the members of a group
 */

/**
 * @typedef {object} Variant What follows from a key such as a trunk's protocol.
 * @property {Record<string, string>} when
 * @property {string[] | null} absent the keys that do not apply
 */

/** @typedef {{identity: string[], keys: Key[], variants: Variant[]}} Schema */

/** @type {Kind[]} */
export const kinds = ["link", "trunk", "line", "route"];

/** @type {Record<Kind, Schema> | null} */
let schemas = null;

export async function loadSchemas() {
  schemas ??= /** @type {Record<Kind, Schema>} */ (JSON.parse(await fetchText("forms.json")));
  return schemas;
}

/**
 * The first variant is that of the defaults.
 * @param {Schema} schema
 * @param {Settings} settings
 */
export const variantOf = ({ variants }, settings) =>
  variants.find(({ when }) => Object.entries(when).every(([key, value]) => settings[key] === value)) ?? variants[0];

/**
 * Writes a value as it would be typed. What is not set is empty.
 * @param {Key} key
 * @param {any} value
 * @returns {string}
 */
export function textOf(key, value) {
  if (value === null || value === undefined) return "";
  switch (key.type) {
    case "optional-flag":
    case "optional-text":
      return String(value);
    case "list":
      return value.some((/** @type {unknown} */ entry) => String(entry).includes(",")) ? JSON.stringify(value) : value.join(", ");
    case "group":
      return (key.keys ?? []).map((member) => [member.name, textOf(member, value[member.name])])
        .filter(([, text]) => text !== "").map((pair) => pair.join("=")).join(" ");
    case "groups":
      return value.map((/** @type {Settings} */ entry) => textOf({ ...key, type: "group" }, entry)).join(", ");
    default:
      return value ? String(value) : "";
  }
}
