// Shows the view that the address names.

import { currentView, onAddress } from "../core/address.js";

function show() {
  const view = currentView();
  for (const link of document.querySelectorAll("nav.views a")) {
    link.ariaCurrent = link.getAttribute("href") === `#/${view}` ? "page" : null;
  }
  for (const section of document.querySelectorAll("main > .view")) {
    section.toggleAttribute("hidden", section.id !== `${view}-view`);
  }
}

export function startNav() {
  onAddress(show);
  show();
}
