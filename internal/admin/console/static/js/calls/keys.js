// The keyboard's short cuts.

import { goTo, openCall } from "../core/address.js";
import { byId } from "../core/dom.js";
import { openNeighbour } from "./list.js";

/** @type {Record<string, () => void>} */
const anywhere = {
  "/": () => byId("search", HTMLInputElement).focus(),
  c: () => byId("place", HTMLButtonElement).click(),
  j: () => openNeighbour(1),
  k: () => openNeighbour(-1),
  Escape: () => openCall() && goTo(0),
};

/** @type {Record<string, () => void>} */
const inList = { ...anywhere, ArrowDown: anywhere.j, ArrowUp: anywhere.k };

/** @param {Element} focused */
function keysFor(focused) {
  if (document.querySelector("dialog[open]")) return {};
  if (focused.matches("#search")) return { ArrowDown: inList.ArrowDown };
  if (focused.matches("select")) return {};
  return focused.closest("#rows") ? inList : anywhere;
}

export function startKeys() {
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.target instanceof Element)) return;
    const action = keysFor(event.target)[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
}
