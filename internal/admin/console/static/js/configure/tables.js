// Lists the links, trunks, lines and routes, and says which came from the API.

import { linkTo } from "../core/address.js";
import { ask, askAll } from "../core/api.js";
import { byId, h, render } from "../core/dom.js";
import { count, sentence } from "../core/format.js";
import { isWatching } from "../core/node.js";
import { atMostEvery, Poller } from "../core/poll.js";
import { nameOf, nouns, shown } from "./objects.js";
import { kinds, loadSchemas, textOf, variantOf } from "./schema.js";

/** @import { StoredChange } from "../core/types.js" */
/** @import { Kind, Schema, Settings } from "./schema.js" */

export const tables = new Poller(atMostEvery(3000), async () => {
  if (!isWatching("configure")) return;
  const [schemas, { changes }] = await Promise.all([loadSchemas(), ask("ListStoredChanges")]);
  const sections = await Promise.all(kinds.map(async (kind) => {
    const pages = await askAll(`List${nouns[kind]}s`, 2);
    const objects = pages.flatMap((page) => page[`${kind}s`]);
    return section(kind, schemas[kind], objects, changes.filter((change) => change.kind === kind), pages.at(-1)?.next_page_token !== "");
  }));
  render(byId("tables", HTMLElement), sections);
});

/**
 * @param {Kind} kind
 * @param {Schema} schema
 * @param {Settings[]} objects
 * @param {StoredChange[]} changes
 * @param {boolean} hasMore
 */
function section(kind, schema, objects, changes, hasMore) {
  const changeOf = new Map(changes.map((change) => [change.name, change]));
  const names = new Set(objects.map((object) => nameOf(schema, object)));
  const gone = changes.filter(({ name, deleted, set_aside: reason }) => (deleted || reason) && !names.has(name));
  const rows = [
    ...objects.map((object) => {
      const name = nameOf(schema, object);
      return row(name, h("a", { class: "link", href: linkTo("configure", kind, "edit", name) }, shown(name)), summary(schema, object), changeOf.get(name));
    }),
    ...gone.map((change) => row(change.name, shown(change.name), [], change)),
  ];
  return h("section", { class: "card", id: `${kind}s`, "data-key": kind },
    h("div", { class: "toolbar" },
      h("h2", {}, `${nouns[kind]}s`),
      h("span", { class: "remark" }, hasMore ? `the first ${count(objects.length)}; test a number to find another` : count(objects.length)),
      h("a", { class: "link operates add", href: linkTo("configure", kind, "add") }, `Add a ${kind}`)),
    rows.length > 0 ? h("table", {}, h("tbody", {}, rows)) : h("p", { class: "empty" }, "There is none."));
}

/**
 * @param {Schema} schema
 * @param {Settings} object
 */
function summary(schema, object) {
  const hidden = [...schema.identity, ...(variantOf(schema, object).absent ?? [])];
  return schema.keys.filter(({ name }) => !hidden.includes(name))
    .map((key) => [key.name, textOf(key, object[key.name])]).filter(([, text]) => text !== "" && text !== "0s")
    .map(([name, text]) => h("span", {}, h("i", {}, `${name} `), text));
}

/**
 * @param {string} name
 * @param {Element | string} head
 * @param {Element[]} settings
 * @param {StoredChange | undefined} change
 */
function row(name, head, settings, change) {
  const origin = change?.deleted ? "deleted by the API" : "from the API";
  return h("tr", { "data-key": name },
    h("th", { scope: "row" }, head),
    h("td", {}, h("div", { class: "settings" },
      change && h("span", { class: change.set_aside ? "pill warn" : "pill" }, change.set_aside ? "set aside" : origin),
      settings,
      change?.set_aside && h("span", { class: "reason" }, sentence(change.set_aside)))));
}
