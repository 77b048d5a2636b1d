// Tabulates the two sides of a call: signalling, bearer and media figures.

import { sideName } from "./call.js";
import { h } from "../core/dom.js";
import { count, measured } from "../core/format.js";

/** @import { Call, Media, Side } from "../core/types.js" */

/**
 * @param {(media: Media) => number} figure
 * @returns {(side: Side) => string}
 */
const packets = (figure) => ({ media }) => (media && media.packets_sent + media.packets_received > 0 ? count(figure(media)) : "");

/** @param {number | undefined} n */
const ifAny = (n) => (n ? count(n) : "");

/** @type {Record<string, (side: Side) => string | undefined>} */
const rows = {
  Protocol: (side) => side.protocol,
  State: (side) => side.state,
  CIC: (side) => (side.protocol === "bicc" || side.protocol === "isup" ? String(side.cic) : ""),
  "Call-ID": (side) => side.sip_call_id,
  "Set-up": (side) => side.setup,
  Bearer: (side) => [...new Set([side.bearer, side.framing, side.media?.detail])].filter(Boolean).join(", "),
  "BNC-ID": (side) => (side.bnc_id ? side.bnc_id.toString(16).padStart(8, "0") : ""),
  Codec: (side) => side.codec,
  "Our address": (side) => side.local_address,
  "The peer's address": (side) => side.remote_address,
  "Packets sent": packets((media) => media.packets_sent),
  "Packets received": packets((media) => media.packets_received),
  Lost: packets((media) => media.packets_lost),
  "Lost, says the peer": (side) => ifAny(side.media?.peer_packets_lost),
  "Out of order": (side) => ifAny(side.media?.packets_reordered),
  Discarded: (side) => ifAny(side.media?.packets_discarded),
  "From strangers": (side) => ifAny(side.media?.packets_from_strangers),
  Jitter: (side) => measured(side.media?.jitter),
  "Jitter, says the peer": (side) => measured(side.media?.peer_jitter),
  "Round trip": (side) => measured(side.media?.round_trip),
  "Test pattern": (side) => side.media?.pattern,
  Problem: (side) => side.media?.problem,
  Recording: (side) => side.media?.recording,
};

/** @param {Call} call */
export function sides(call) {
  const both = [call.from, call.to];
  const remark = [call.mode && `media: ${call.mode}`, call.available_codecs.length > 0 && `available: ${call.available_codecs.join(", ")}`];
  return h("section", { class: "sides", "data-key": "sides" },
    h("h3", {}, "Bearers and media", h("span", {}, remark.filter(Boolean).join(" · "))),
    h("table", {},
      h("thead", {}, h("tr", {}, h("td"),
        h("th", { scope: "col" }, `From ${sideName(call.from)}`),
        h("th", { scope: "col" }, sideName(call.to) ? `To ${sideName(call.to)}` : "Not sent on"))),
      h("tbody", {}, Object.entries(rows).map(([label, read]) => both.some(read) && h("tr", { "data-key": label },
        h("th", { scope: "row" }, label), both.map((side) => h("td", {}, read(side))))))));
}
