// Shows one trunk's CICs as a map, with the reason for each state.

import { linkTo } from "../core/address.js";
import { asApiError, ask } from "../core/api.js";
import { byId, h, onClick, render } from "../core/dom.js";
import { count, plural, sentence } from "../core/format.js";
import { isWatching, node, onNode } from "../core/node.js";
import { atMostEvery, Poller } from "../core/poll.js";
import { trunkState } from "../parts/network.js";
import { Cics } from "./cics.js";
import { Grid } from "./grid.js";
import { Selection } from "./selection.js";
import { procedures } from "./supervise.js";

const panel = byId("trunk-panel", HTMLElement);
const grid = new Grid();
const selection = new Selection(grid, draw);

let trunk = "";
/** The index of the CIC under the pointer, or -1. */
let pointed = -1;
/** The call of the CIC that was last selected alone. */
let holder = { cic: -1, call: 0 };

const status = () => node.status?.trunks.find(({ name }) => name === trunk);

const poller = new Poller(atMostEvery(1000), async () => {
  const asked = trunk;
  if (!isWatching("circuits") || !status()?.cics) return;
  const cics = await Cics.read(asked);
  if (asked !== trunk) return;
  grid.cics = cics;
  selection.refresh();
  await findHolder();
});

async function findHolder() {
  const [cic, ...others] = selection.cics;
  if (cic === undefined || others.length > 0) return;
  const { cics } = await ask("ListCics", { trunk, cics: String(cic) });
  holder = { cic, call: cics[0]?.call_id ?? 0 };
  drawReadout();
}

/** @param {string} name empty hides the panel */
export function showTrunk(name) {
  panel.hidden = name === "";
  if (name === trunk) return;
  trunk = name;
  grid.clear();
  selection.set(() => false);
  report("", []);
  poller.now();
}

/**
 * @param {string} tone
 * @param {string[]} lines
 */
function report(tone, lines) {
  render(byId("cic-outcome", HTMLElement), lines.length > 0 && h("div", { class: `verdict ${tone}` }, lines.map((line) => h("p", {}, line))));
}

/** @param {string} procedure */
async function supervise(procedure) {
  const hardware = status()?.protocol === "isup" && byId("hardware", HTMLInputElement).checked;
  report("", procedure === "query" ? ["Waiting for the peer's answer."] : []);
  try {
    report("", await procedures[procedure]({ trunk, cics: selection.cics, hardware }));
  } catch (error) {
    report("bad", [sentence(asApiError(error).message)]);
  }
  poller.now();
}

export function startTrunkPanel() {
  onNode("connect", () => poller.now());
  onNode("update", () => panel.checkVisibility() && draw());
  onClick(panel, "[data-procedure]", (button) => supervise(button.dataset.procedure ?? ""));
  onClick(panel, "[data-zoom]", (button) => grid.zoom(button.dataset.zoom === "in" ? 1 : -1));
  onClick(panel, "#conditions button", (button) => {
    const condition = [...grid.cics.conditions.values()][Number(button.dataset.place)];
    selection.set((index) => grid.cics.conditionAt[index] === condition);
  });
  grid.frame.addEventListener("pointerup", () => poller.now());
  grid.frame.addEventListener("pointermove", (event) => point(grid.indexAt(event)));
  grid.frame.addEventListener("pointerleave", () => point(-1));
  byId("theme", HTMLButtonElement).addEventListener("click", () => grid.paint());
}

/** @param {number} index */
function point(index) {
  pointed = index;
  drawReadout();
}

function draw() {
  const now = status();
  const selected = selection.cics.length;
  render(byId("trunk-title", HTMLElement),
    h("h2", {}, `Trunk ${trunk}`),
    now && h("span", { class: `pill ${trunkState(now).tone}` }, trunkState(now).state),
    h("span", { class: "remark" }, now ? now.reason || `${plural(now.cics, "CIC")} · ${plural(now.calls, "call")}` : "There is no such trunk."));
  byId("hardware-choice", HTMLElement).hidden = now?.protocol !== "isup";
  for (const button of panel.querySelectorAll("[data-procedure]")) button.toggleAttribute("disabled", selected === 0);
  render(byId("conditions", HTMLElement), [...grid.cics.conditions].map(([key, { word, tone, reason, count: cics }], place) =>
    h("button", { type: "button", class: `quiet ${tone}`, "data-key": key, "data-place": place, title: "Select these" },
      h("b", {}, count(cics)), ` ${word}`, reason && h("small", {}, `: ${reason}`))));
  drawReadout();
  grid.paint();
}

function drawReadout() {
  render(byId("readout", HTMLElement), readout());
}

function readout() {
  if (pointed >= 0 && pointed < grid.cics.numbers.length) return describe(pointed);
  if (!selection.isReadable) return ["Write CICs like 1-31,33, or all."];
  const first = grid.selected.indexOf(1);
  if (first < 0) return ["Click or drag to select CICs, or type their numbers."];
  return first === grid.selected.lastIndexOf(1) ? describe(first) : [`${plural(selection.cics.length, "CIC")} are selected.`];
}

/** @param {number} index */
function describe(index) {
  const cic = grid.cics.numbers[index];
  const { word, reason, busy } = grid.cics.conditionAt[index];
  const callIsKnown = busy && holder.cic === cic && holder.call > 0;
  return [
    h("b", {}, `CIC ${cic}`), ` is ${word}${reason && `: ${reason}`}. `,
    callIsKnown && h("a", { href: linkTo("calls", holder.call), class: "link" }, `Open call ${holder.call}`),
  ];
}
