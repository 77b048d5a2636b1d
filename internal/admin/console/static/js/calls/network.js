// Shows the trunks and links beside the calls.

import { byId, render } from "../core/dom.js";
import { node, onNode } from "../core/node.js";
import { networkCards } from "../parts/network.js";

export function startNetwork() {
  onNode("update", () => node.status && render(byId("network", HTMLElement), networkCards(node.status)));
}
