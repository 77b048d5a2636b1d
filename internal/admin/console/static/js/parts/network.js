// Shows the state of trunks and links.

import { nodeNow } from "../core/api.js";
import { h, svg } from "../core/dom.js";
import { age, count, plural, sentence } from "../core/format.js";

/** @import { Link, Status, Trunk } from "../core/types.js" */
/** @import { Child } from "../core/dom.js" */

/**
 * Returns a card for each trunk and link.
 * @param {Status} status
 * @param {object} [extras] what a view adds below a card
 * @param {(trunk: Trunk) => Child} [extras.trunk]
 * @param {(link: Link) => Child} [extras.link]
 */
export function networkCards({ trunks, links }, extras = {}) {
  const usable = trunks.filter((trunk) => trunk.usable);
  const active = links.filter((link) => link.state === "active");
  return [
    group("Trunks", trunks.map((trunk) => entry(trunk.name, trunkCard(trunk), extras.trunk?.(trunk))), `${usable.length} of ${trunks.length} usable`),
    group("Links", links.map((link) => entry(link.name, linkCard(link), extras.link?.(link))), `${active.length} of ${links.length} active`),
  ];
}

/**
 * @param {string} name
 * @param {Element} details
 * @param {Child} extra
 */
const entry = (name, details, extra) => h("div", { class: "entry", "data-key": name }, details, extra);

/**
 * @param {string} title
 * @param {Element[]} cards
 * @param {string} tally
 */
function group(title, cards, tally) {
  return h("section", { class: "card" },
    h("h2", {}, title, cards.length > 0 && h("span", {}, tally)),
    cards.length > 0 ? cards : h("p", { class: "empty" }, "None is configured."));
}

/**
 * @param {{name: string, kind: string, state: string, tone: string}} head
 * @param {Child[]} summary
 * @param {Record<string, string | number>} figures
 */
function card({ name, kind, state, tone }, summary, figures) {
  return h("details", { class: "peer" },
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
export function trunkState(trunk) {
  if (trunk.usable) return { state: "usable", tone: "good" };
  return { state: "unusable", tone: trunk.reachable ? "warn" : "bad" };
}

/** @param {Trunk} trunk */
function trunkCard(trunk) {
  const { state, tone } = trunkState(trunk);
  return card({ name: trunk.name, kind: trunk.protocol, state, tone }, [
    reason(tone, trunk.reason),
    reason("warn", trunk.congestion > 0 ? `the peer is congested (level ${trunk.congestion})` : ""),
    ...(trunk.cics > 0 ? cicUse(trunk) : [h("p", {}, plural(trunk.calls, "call"))]),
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
export const linkTone = (link) => linkTones[link.state] ?? "warn";

/** @param {Link} link */
function linkCard(link) {
  const tone = linkTone(link);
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
