// Shows the state of trunks and links.

import { nodeNow } from "../core/api.js";
import { byId, h, render, svg } from "../core/dom.js";
import { age, count, sentence } from "../core/format.js";
import { node, onNode } from "../core/node.js";

/** @import { Link, Trunk } from "../core/types.js" */
/** @import { Child } from "../core/dom.js" */

export function startNetwork() {
  onNode("update", () => {
    if (!node.status) return;
    const { trunks, links } = node.status;
    render(byId("network", HTMLElement),
      group("Trunks", trunks.map(trunkCard), trunks.filter((t) => t.usable).length),
      group("Links", links.map(linkCard), links.filter((l) => l.state === "active").length));
  });
}

/**
 * @param {string} title
 * @param {Element[]} cards
 * @param {number} up
 */
function group(title, cards, up) {
  return h("section", { class: "card" },
    h("h2", {}, title, cards.length > 0 && h("span", {}, `${up} of ${cards.length} up`)),
    cards.length > 0 ? cards : h("p", { class: "empty" }, "None is configured."));
}

/**
 * @param {{name: string, kind: string, state: string, tone: string}} head
 * @param {Child[]} summary
 * @param {Record<string, string | number>} figures
 */
function card({ name, kind, state, tone }, summary, figures) {
  return h("details", { class: "peer", "data-key": name },
    h("summary", {},
      h("div", { class: "head" },
        h("b", { title: name }, name), h("span", { class: "tag" }, kind), h("span", { class: `state ${tone}` }, state)),
      summary),
    h("dl", {}, Object.entries(figures).filter(([, value]) => value !== "").map(([label, value]) =>
      h("div", {}, h("dt", {}, label), h("dd", {}, typeof value === "number" ? count(value) : value)))));
}

/**
 * @param {string} tone
 * @param {string} text
 */
const reason = (tone, text) => text !== "" && h("p", { class: `reason ${tone}` }, sentence(text));

/** @param {Trunk} trunk */
function trunkCard(trunk) {
  const unusable = trunk.reachable ? { state: "unusable", tone: "warn" } : { state: "unreachable", tone: "bad" };
  const { state, tone } = trunk.usable ? { state: "ready", tone: "good" } : unusable;
  return card({ name: trunk.name, kind: trunk.protocol, state, tone }, [
    reason(tone, trunk.reason),
    reason("warn", trunk.congestion > 0 ? `the peer is congested (level ${trunk.congestion})` : ""),
    ...(trunk.cics > 0 ? cicUse(trunk) : [h("p", {}, `${count(trunk.calls)} ${trunk.calls === 1 ? "call" : "calls"}`)]),
  ], {
    CICs: trunk.cics || "",
    "Messages sent": trunk.messages_sent,
    "Messages received": trunk.messages_received,
    Malformed: trunk.messages_malformed,
    "Dual seizures": trunk.cics > 0 ? trunk.dual_seizures : "",
  });
}

/** @param {Trunk} trunk */
function cicUse(trunk) {
  const counts = [
    { word: "busy", n: trunk.cics_busy, tone: "busy", always: true },
    { word: "idle", n: trunk.cics_idle, tone: "idle", always: true },
    { word: "resetting", n: trunk.cics_resetting, tone: "warn" },
    { word: "blocked here", n: trunk.cics_blocked_locally, tone: "bad" },
    { word: "blocked by the peer", n: trunk.cics_blocked_remotely, tone: "bad" },
    { word: "unequipped", n: trunk.cics_unequipped, tone: "" },
  ].filter(({ n, always }) => always || n > 0);
  // The counts may overlap, so they can add up to more than the trunk has.
  const whole = Math.max(trunk.cics, counts.reduce((sum, { n }) => sum + n, 0));
  let end = 0;
  const bars = counts.map(({ n, tone }) => {
    const width = (100 * n) / whole;
    end += width;
    return svg("rect", { class: tone, x: `${end - width}%`, width: `${width}%`, height: "100%" });
  });
  return [
    svg("svg", { class: "meter", "aria-hidden": "true" }, bars),
    h("p", { class: "legend" }, counts.map(({ word, n, tone }) => h("span", { class: tone }, h("b", {}, count(n)), ` ${word}`))),
  ];
}

/** @type {Record<string, string>} */
const linkTones = { active: "good", disabled: "", connecting: "bad" };

/** @param {Link} link */
function linkCard(link) {
  const tone = linkTones[link.state] ?? "warn";
  return card({ name: link.name, kind: link.transport, state: link.state, tone }, [
    reason(tone, link.reason),
    reason("warn", link.failed_paths.length > 0 ? `no answer from ${link.failed_paths.join(", ")}` : ""),
    h("p", { class: "ends" },
      h("span", {}, link.remote_address || link.listen_address),
      link.since && h("span", {}, age(nodeNow() - Date.parse(link.since)))),
  ], {
    "Our end": link.local_address,
    Streams: link.streams || "",
    "Messages sent": link.messages_sent,
    "Messages received": link.messages_received,
    Dropped: link.messages_dropped,
    Malformed: link.messages_malformed,
    Unrouted: link.messages_unrouted,
    "Errors received": link.errors_received,
    "Octets queued": link.backlog,
    Associations: link.connections,
    "Peers refused": link.connections_refused,
    "Peer restarts": link.restarts,
    "Last fault": link.last_fault,
  });
}
