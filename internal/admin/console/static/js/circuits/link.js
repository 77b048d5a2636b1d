// Shows a link's M3UA management as it passes, and takes the link up and down.

import { onAddress } from "../core/address.js";
import { asApiError, ask, follow } from "../core/api.js";
import { byId, h, onClick, render } from "../core/dom.js";
import { clock, sentence } from "../core/format.js";
import { isWatching, mayOperate, node, onNode } from "../core/node.js";
import { Ladder } from "../parts/ladder.js";
import { linkTone } from "../parts/network.js";
import { mayInterrupt } from "../parts/outage.js";

/** @import { Message } from "../core/types.js" */

const mostMessages = 200;
// A filter for a call that cannot exist leaves the trace only management.
const noCall = Number.MAX_SAFE_INTEGER;

const panel = byId("link-panel", HTMLElement);
const ladder = new Ladder(panel, draw);
let link = "";
let problem = "";
/** @type {Message[]} */
let messages = [];
/** @type {AbortController | null} */
let trace = null;

/** Holds a stream open only while somebody looks at it. */
function keepTrace() {
  if (!link || !isWatching("circuits") || document.hidden) {
    trace?.abort();
    return;
  }
  if (trace) return;
  trace = new AbortController();
  follow("WatchTrace", { management: true, call_id: noCall }, trace.signal, ({ message }) => {
    if (message.trunk !== link) return;
    messages = [...messages.slice(1 - mostMessages), message];
    draw();
  }).catch(asApiError).finally(() => (trace = null));
}

/** @param {string} name empty hides the panel */
export function showLink(name) {
  panel.hidden = name === "";
  if (name !== link) [link, problem, messages] = [name, "", []];
  keepTrace();
  draw();
}

function draw() {
  const status = node.status?.links.find(({ name }) => name === link);
  const rungs = messages.map((message) => ({
    message, from: message.sent ? 0 : 1, to: message.sent ? 1 : 0, time: clock(message.time), spoken: message.sent ? "Sent" : "Received",
  }));
  const parties = [{ name: node.status?.name ?? "", detail: "this node", own: true }, { name: "peer", detail: status?.remote_address ?? "" }];
  render(panel,
    h("header", {},
      h("div", { class: "title" },
        h("h2", {}, `Link ${link}`),
        status && h("span", { class: `pill ${linkTone(status)}` }, status.state),
        h("span", { class: "remark" }, status ? status.reason : "There is no such link.")),
      status && mayOperate() && h("div", { class: "tools" }, status.state === "disabled"
        ? h("button", { id: "link-up", type: "button" }, "Bring up")
        : h("button", { id: "link-down", type: "button", class: "danger" }, "Take down"))),
    h("div", { class: "body" },
      problem && h("p", { class: "verdict bad", role: "alert" }, sentence(problem)),
      messages.length > 0
        ? ladder.draw(parties, rungs, "M3UA management since this page was opened")
        : h("p", { class: "empty" }, "M3UA management appears here as it passes. To see the link come up, take it down and bring it up again.")));
}

/** @param {() => Promise<unknown>} request */
async function act(request) {
  problem = await request().then(() => "", (error) => asApiError(error).message);
  draw();
}

async function takeDown() {
  const name = link;
  if (await mayInterrupt(name, `Take link ${name} down?`, "Take down")) await ask("DisableLink", { name });
}

export function startLinkPanel() {
  onAddress(keepTrace);
  onNode("update", keepTrace);
  document.addEventListener("visibilitychange", keepTrace);
  onClick(panel, "#link-up", () => act(() => ask("EnableLink", { name: link })));
  onClick(panel, "#link-down", () => act(takeDown));
}
