// The view that decodes hex and captures into calls, ladders and fields.

import { currentView } from "../core/address.js";
import { ApiError, asApiError, ask } from "../core/api.js";
import { byId, h, onClick, onSubmit, render, valuesOf } from "../core/dom.js";
import { base64Of } from "../core/files.js";
import { offset, plural, sentence } from "../core/format.js";
import { Ladder } from "../parts/ladder.js";
import { messageBody } from "../parts/message.js";

/** @import { DecodedCall } from "../core/types.js" */

const mostOctets = 8 << 20;

const form = byId("decode-form", HTMLFormElement);
const list = byId("decoded-calls", HTMLElement);
const panel = byId("decoded", HTMLElement);
const ladder = new Ladder(panel, draw);

/** @type {{calls: DecodedCall[], remarks: string[]} | null} */
let found = null;
let chosen = 0;
let asked = 0;

/** @param {Blob} input */
async function decode(input) {
  const [field, mine] = [valuesOf(form), ++asked];
  let result;
  try {
    if (input.size > mostOctets) throw new ApiError("resource_exhausted", "the input is larger than 8 MiB; use the decode command");
    result = await ask("Decode", { data: await base64Of(input), isup: field("variant") === "ISUP", point_code_bits: Number(field("bits")) });
  } catch (error) {
    result = { calls: [], remarks: [asApiError(error).message] };
  }
  if (mine !== asked) return;
  found = result;
  choose(0);
}

/** @param {number} place */
function choose(place) {
  chosen = place;
  ladder.reset();
  draw();
}

/** @param {DecodedCall} call */
const hasParties = (call) => call.messages.every(({ from, to }) => from && to);

/** @param {DecodedCall} call */
function ladderOf({ messages }) {
  const names = [...new Set(messages.flatMap(({ from, to }) => [from, to]))];
  const rungs = messages.map(({ from, to, message }) => ({
    message, from: names.indexOf(from), to: names.indexOf(to), time: offset(messages[0].message.time, message.time), spoken: `From ${from} to ${to}`,
  }));
  return ladder.draw(names.map((name) => ({ name, detail: "" })), rungs, "seconds from the first");
}

/** @param {DecodedCall} call */
const fieldsOf = ({ messages }) => messages.map(({ message }) =>
  h("section", { class: message.malformed ? "decoded-message bad" : "decoded-message" },
    h("h3", {}, h("b", {}, message.summary), h("span", {}, `CIC ${message.cic}`)), messageBody(message)));

/**
 * @param {DecodedCall} call
 * @param {number} place
 */
function row({ legs, called, calling, answered, cause, messages }, place) {
  const outcome = [answered && "answered", cause > 0 && `cause ${cause}`].filter(Boolean).join(", ");
  return h("tr", { "data-key": place, "aria-current": place === chosen && "true" },
    h("td", {}, h("button", { type: "button", class: "link", title: legs.join(", ") }, called || messages[0]?.message.summary.split("  ")[0])),
    h("td", {}, calling), h("td", {}, outcome), h("td", {}, messages.length));
}

function draw() {
  const calls = found?.calls ?? [];
  const isCapture = calls.length > 0 && calls.every(hasParties);
  list.hidden = !isCapture;
  render(list, isCapture && [
    h("header", {}, h("h2", {}, plural(calls.length, "call"))),
    h("div", { class: "list" }, h("table", {},
      h("thead", {}, h("tr", {}, ["Called", "Calling", "Outcome", "Messages"].map((title) => h("th", {}, title)))),
      h("tbody", {}, calls.map(row)))),
  ]);
  render(panel, h("div", { class: "body", "data-key": `${asked} ${chosen}` },
    found?.remarks.map((remark) => h("p", { class: "verdict warn", role: "alert" }, sentence(remark))),
    calls.length === 0 && h("p", { class: "empty" }, found ? "There is no BICC, ISUP or SIP message in it." : "The messages and their fields appear here."),
    isCapture ? ladderOf(calls[chosen]) : calls.flatMap(fieldsOf)));
}

function acceptDrops() {
  const view = byId("decode-view", HTMLElement);
  const isFile = (/** @type {DragEvent} */ event) => currentView() === "decode" && event.dataTransfer?.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!isFile(event)) return;
    event.preventDefault();
    view.classList.add("dropping");
  });
  addEventListener("dragleave", () => view.classList.remove("dropping"));
  addEventListener("drop", (event) => {
    const file = isFile(event) && event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    view.classList.remove("dropping");
    void decode(file);
  });
}

export function startDecode() {
  const chooser = byId("capture", HTMLInputElement);
  onSubmit(form, "form", () => decode(new Blob([valuesOf(form)("hex")])));
  onClick(form, "#choose-capture", () => chooser.click());
  chooser.addEventListener("change", () => chooser.files?.[0] && decode(chooser.files[0]).then(() => (chooser.value = "")));
  onClick(list, "tbody tr", (tr) => choose(Number(tr.dataset.key)));
  acceptDrops();
  draw();
}
