// Adds, changes and deletes one object, in a form made from its schema.

import { goTo } from "../core/address.js";
import { asApiError, ask } from "../core/api.js";
import { confirmed, endsCalls } from "../core/confirm.js";
import { byId, closeButton, h, onClick, onSubmit, render } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { mayOperate, node } from "../core/node.js";
import { mayInterrupt } from "../parts/outage.js";
import { controlOf, entryOf, fields, keyOf, rowOf, showFaults, typedIn } from "./fields.js";
import { byName, nouns, shown } from "./objects.js";
import { loadSchemas, variantOf } from "./schema.js";
import { tables } from "./tables.js";

/** @import { Kind, Schema, Settings } from "./schema.js" */

/** @typedef {{kind: Kind, name: string | null, schema: Schema, group: Element, before: Settings}} Editing name is null for a new object */

const panel = byId("editor", HTMLElement);
/** @type {Editing | null} */
let editing = null;
let opened = 0;

export function closeEditor() {
  opened++;
  editing = null;
  panel.hidden = true;
  render(panel);
  byId("configure-view", HTMLElement).classList.remove("editing");
}

/**
 * @param {Kind} kind
 * @param {string | null} name
 */
export async function openEditor(kind, name) {
  closeEditor();
  const mine = opened;
  const title = name === null ? `A new ${kind}` : `${nouns[kind]} ${shown(name)}`;
  let body;
  try {
    const schema = (await loadSchemas())[kind];
    const settings = name === null ? {} : (await ask(`Get${nouns[kind]}`, byName(schema, name)))[kind];
    if (mine !== opened) return;
    const group = h("fieldset", { "aria-label": title, disabled: !mayOperate() }, fields(schema.keys, settings));
    editing = { kind, name, schema, group, before: {} };
    showVariant(editing);
    editing.before = typedIn(schema.keys, group);
    for (const key of name === null ? [] : schema.identity) controlOf(rowOf(group, key))?.setAttribute("readonly", "");
    body = formAround(group, name === null);
  } catch (error) {
    body = h("p", { class: "verdict bad" }, sentence(asApiError(error).message));
  }
  render(panel, h("header", {}, h("h2", {}, title), h("div", { class: "tools" }, closeButton("close-editor", "Close"))), body);
  panel.hidden = false;
  byId("configure-view", HTMLElement).classList.add("editing");
  const first = panel.querySelector("input:not([readonly]):enabled, select:enabled");
  (first instanceof HTMLElement ? first : panel).focus();
}

/**
 * @param {Element} group
 * @param {boolean} isNew
 */
const formAround = (group, isNew) =>
  h("form", { autocomplete: "off" },
    h("div", { class: "body" }, group),
    h("footer", { class: "operates" },
      h("p", { id: "editor-error", class: "error", role: "alert" }),
      h("button", { id: "save", class: "primary" }, isNew ? "Add" : "Save"),
      !isNew && h("button", { id: "delete", type: "button", class: "danger" }, "Delete")));

/**
 * Hides the keys that do not apply, such as those of SIP on a BICC trunk.
 * @param {Editing} now
 */
function showVariant({ schema, group }) {
  const { absent } = variantOf(schema, typedIn(schema.keys, group));
  for (const { name } of schema.keys) rowOf(group, name)?.toggleAttribute("hidden", absent?.includes(name) ?? false);
}

/**
 * The node begins each line of a refusal with the object or the line of the text, and then the key.
 * @param {string} message
 */
function faultsIn(message) {
  return message.split("\n").map((line) => {
    const text = line.replace(/^(text: )?(line \d+: )?((link|trunk|line|route) ".*?": )?/, "");
    const [, field, rest] = /^([a-z0-9_.[\]]+): (.*)$/.exec(text) ?? ["", "", line];
    return { field, text: sentence(rest) };
  });
}

/** @param {(now: Editing) => Promise<boolean>} request says whether it went ahead */
async function act(request) {
  const now = editing;
  if (!now) return;
  try {
    if (!(await request(now))) return;
    goTo("configure");
    tables.now();
  } catch (error) {
    if (now === editing) render(byId("editor-error", HTMLElement), showFaults(now.group, faultsIn(asApiError(error).message)).join(" "));
  }
}

/** @param {string} trunk */
const callsOn = (trunk) => node.status?.trunks.find(({ name }) => name === trunk)?.calls ?? 0;

// Changing another key of a trunk leaves its calls as they are.
const disruptiveKeys = ["protocol", "cics", "links", "point_code", "network_indicator", "listen", "transport", "peer"];

/**
 * @param {Kind} kind
 * @param {string} name
 * @param {string[]} keys
 */
function mayChange(kind, name, keys) {
  if (kind === "link") return mayInterrupt(name, `Change link ${name}, which restarts it?`, "Save");
  const calls = kind === "trunk" && keys.some((key) => disruptiveKeys.includes(key)) ? callsOn(name) : 0;
  return calls === 0 || confirmed(`Change trunk ${name}?`, endsCalls(calls).replace("ends", "can end up to"), "Save");
}

/** @param {Editing} now */
async function save({ kind, name, schema, group, before }) {
  const typed = typedIn(schema.keys, group);
  const keys = schema.keys.map((key) => key.name).filter((key) => JSON.stringify(typed[key]) !== JSON.stringify(before[key]));
  if (name !== null && keys.length === 0) return true;
  // Only what has changed is sent, so that a secret, which the node does not show, stays.
  const sent = Object.entries(typed).filter(([key]) => name === null || keys.includes(key) || schema.identity.includes(key));
  const object = (await ask("ParseSettings", { kind, text: JSON.stringify(Object.fromEntries(sent)) }))[kind];
  if (name === null) {
    await ask(`Add${nouns[kind]}`, { [kind]: object });
    return true;
  }
  if (!(await mayChange(kind, name, keys))) return false;
  await ask(`Update${nouns[kind]}`, { [kind]: object, keys });
  return true;
}

/** @param {Editing} now */
async function remove({ kind, name, schema }) {
  if (name === null || !(await confirmed(`Delete ${kind} ${shown(name)}?`, endsCalls(kind === "trunk" ? callsOn(name) : 0), "Delete"))) return false;
  await ask(`Delete${nouns[kind]}`, byName(schema, name));
  return true;
}

export function startEditor() {
  panel.addEventListener("change", () => editing && showVariant(editing));
  panel.addEventListener("keydown", ({ key }) => key === "Escape" && goTo("configure"));
  onClick(panel, "#close-editor", () => goTo("configure"));
  onClick(panel, "#delete", () => act(remove));
  onSubmit(panel, "form", () => act(save));
  onClick(panel, ".remove-entry", (button) => button.parentElement?.remove());
  onClick(panel, ".add-entry", (button) => {
    const key = editing && button.parentElement && keyOf(editing.schema.keys, button.parentElement);
    if (key) button.before(entryOf(key, {}));
  });
}
