// Shows what an opened message holds: its decoded fields and its octets.

import { h } from "../core/dom.js";
import { octetsOf } from "../core/files.js";

/** @import { Field, Message } from "../core/types.js" */

// What a reader of BICC most often looks for starts open; rows of indicators do not.
const foldedAtFirst = /indicators$|^nature_of|_number$|compatibility$/;

/** @param {Message} message */
export function messageBody(message) {
  const octets = octetsOf(message.data);
  const isText = message.protocol === "sip";
  return h("div", { class: "fields", tabindex: 0, role: "group", "aria-label": "Fields" },
    h("p", { class: "envelope" }, envelope(message)),
    message.fields.map((field) => row(field, field.name)),
    h("details", { class: "octets" },
      h("summary", {}, h("span", { class: "name" }, isText ? "text" : "octets"), h("span", { class: "preview" }, `${octets.length} octets`)),
      h("pre", {}, isText ? new TextDecoder().decode(octets).replaceAll("\r\n", "\n") : hexDump(octets))));
}

/** @param {Message} message */
function envelope({ label, sent, time, cic, local_address: ours, remote_address: theirs }) {
  const path = label
    ? `OPC ${label.opc} → DPC ${label.dpc} · NI ${label.ni} · SLS ${label.sls} · CIC ${cic}`
    : (sent ? [ours, theirs] : [theirs, ours]).filter(Boolean).join(" → ");
  return [path, time?.replace(/(\.\d{6})\d+/, "$1")].filter(Boolean).join(" · ");
}

/** @param {Field} field */
const isScalar = (field) => field.kind !== "group" && field.kind !== "list";

/**
 * Returns a field on one line.
 * @param {Field} field
 * @returns {string}
 */
function inline(field) {
  if (isScalar(field)) return field.note ? `${field.value} (${field.note})` : field.value;
  return field.fields
    .filter((member) => member.kind !== "flag" || member.value === "true")
    .map((member) => (member.kind === "flag" ? member.name : [member.name, inline(member)].filter(Boolean).join("=")))
    .join(field.kind === "list" ? ", " : " ");
}

/**
 * @param {Field} field
 * @param {string} name
 * @returns {Element}
 */
function row(field, name) {
  const label = h("span", { class: "name" }, name);
  if (field.fields.length > 0 && !(field.kind === "list" && field.fields.every(isScalar))) {
    return h("details", { open: name === "cause_indicators" || !foldedAtFirst.test(name) },
      h("summary", {}, label, h("span", { class: "preview" }, inline(field))),
      field.fields.map((member, i) => row(member, member.name || String(i))));
  }
  const value = isScalar(field) ? field.value.replaceAll("\r\n", "\n").trimEnd() : inline(field);
  return h("div", { class: value.includes("\n") ? "field lines" : "field" }, label,
    h("span", { class: "value" }, value, field.note && h("span", { class: "note" }, ` ${field.note}`)));
}

/**
 * Writes octets in a form that the decode command reads.
 * @param {Uint8Array} octets
 */
function hexDump(octets) {
  const hex = (/** @type {number} */ n, /** @type {number} */ digits) => n.toString(16).padStart(digits, "0");
  const lines = [];
  for (let at = 0; at < octets.length; at += 16) {
    lines.push(`${hex(at, 4)}  ${[...octets.subarray(at, at + 16)].map((octet) => hex(octet, 2)).join(" ")}`);
  }
  return lines.join("\n");
}
