// The view of circuits: chooses a trunk or a link, by #/circuits/trunk/NAME or #/circuits/link/NAME.

import { currentView, linkTo, onAddress, partsOf } from "../core/address.js";
import { byId, h, render } from "../core/dom.js";
import { node, onNode } from "../core/node.js";
import { networkCards } from "../parts/network.js";
import { showLink, startLinkPanel } from "./link.js";
import { showTrunk, startTrunkPanel } from "./trunk.js";

/** @import { Status } from "../core/types.js" */

/**
 * Returns what the address names, or else the first thing that there is to show.
 * @param {Status} status
 */
function chosen({ trunks, links }) {
  const [kind, name] = partsOf("circuits");
  if (name && (kind === "trunk" || kind === "link")) return { kind, name };
  const trunk = trunks.find(({ cics }) => cics > 0);
  return trunk ? { kind: "trunk", name: trunk.name } : { kind: "link", name: links[0]?.name ?? "" };
}

function draw() {
  if (!node.status || currentView() !== "circuits") return;
  const open = chosen(node.status);
  const opener = (/** @type {string} */ kind, /** @type {string} */ name, /** @type {string} */ words) =>
    h("a", { class: "link", href: linkTo("circuits", kind, name), "aria-current": open.kind === kind && open.name === name && "true" },
      words, h("span", { class: "spoken" }, ` of ${name}`));
  render(byId("circuit-choice", HTMLElement), networkCards(node.status, {
    trunk: ({ name, cics }) => cics > 0 && opener("trunk", name, "Show the CICs"),
    link: ({ name }) => opener("link", name, "Show the M3UA messages"),
  }));
  showTrunk(open.kind === "trunk" ? open.name : "");
  showLink(open.kind === "link" ? open.name : "");
  byId("no-circuits", HTMLElement).hidden = open.name !== "";
}

export function startCircuits() {
  startTrunkPanel();
  startLinkPanel();
  onAddress(draw);
  onAddress(() => scrollTo(0, 0)); // on a narrow page the panel is above the choices
  onNode("update", draw);
}
