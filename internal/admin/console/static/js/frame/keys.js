// The keyboard's short cuts.

import { openCall } from "../calls/call.js";
import { openNeighbour } from "../calls/list.js";
import { currentView, goTo } from "../core/address.js";
import { byId } from "../core/dom.js";
import { mayOperate } from "../core/node.js";

/** @typedef {Record<string, () => void>} Keys */

/** @type {Keys} */
const anywhere = {
  1: () => goTo("calls"),
  2: () => goTo("circuits"),
  3: () => goTo("configure"),
  4: () => goTo("load"),
  5: () => goTo("decode"),
  c: () => mayOperate() && byId("place", HTMLButtonElement).click(),
};

/** @type {Keys} */
const inCalls = {
  ...anywhere,
  "/": () => byId("search", HTMLInputElement).focus(),
  j: () => openNeighbour(1),
  k: () => openNeighbour(-1),
  Escape: () => openCall() && goTo("calls"),
};

/** @type {Keys} */
const inCallList = { ...inCalls, ArrowDown: inCalls.j, ArrowUp: inCalls.k };

/**
 * @param {Element} focused
 * @returns {Keys}
 */
function keysFor(focused) {
  if (document.querySelector("dialog[open]")) return {};
  if (focused.matches("#search")) return { ArrowDown: inCallList.ArrowDown };
  if (focused.matches("select, textarea, input:not([type=radio], [type=checkbox])")) return {};
  if (currentView() !== "calls") return anywhere;
  return focused.closest("#rows") ? inCallList : inCalls;
}

export function startKeys() {
  addEventListener("keydown", (event) => {
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey;
    if (hasModifier || !(event.target instanceof Element)) return;
    const action = keysFor(event.target)[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
}
