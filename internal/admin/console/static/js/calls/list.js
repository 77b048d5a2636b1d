// Lists live and recent calls, with a search and pages.

import { goTo, linkTo, onAddress } from "../core/address.js";
import { asApiError, ask } from "../core/api.js";
import { openCall, outcome, sideName, talkTime } from "./call.js";
import { byId, h, onClick, onTyped, render, valuesOf } from "../core/dom.js";
import { clock, digitsOf, sentence } from "../core/format.js";
import { isWatching, node, onNode } from "../core/node.js";
import { atMostEvery, Poller } from "../core/poll.js";

/** @import { Call } from "../core/types.js" */
/** @typedef {{ended: boolean, token: string}} Cursor */
/** @typedef {{show: string, number: string, trunk: string}} Filter */
/** @typedef {{calls: Call[], next: Cursor | null, stale?: boolean, problem?: string}} Page */

const pageSize = 50;
// Rows stay where they are for this long after the pointer moved over them.
const aimingTime = 1500;

const form = byId("filter", HTMLFormElement);
const rows = byId("rows", HTMLElement);
const previous = byId("previous", HTMLButtonElement);
const next = byId("next", HTMLButtonElement);

/** @type {Cursor[]} The starts of the pages after the first, up to the present one. */
let trail = [];
/** @type {Page} */
let page = { calls: [], next: null };
let [asked, answered] = [1, 0];
let paused = false;
let aimedAt = -Infinity;

function filter() {
  const field = valuesOf(form);
  return { show: field("show"), number: digitsOf(field("number")), trunk: field("trunk") };
}

/**
 * The node lists live and ended calls apart. Here the ended ones follow on the live ones.
 * @param {Filter} wanted
 * @param {Cursor} from
 * @param {number} size
 * @returns {Promise<Page>}
 */
async function read(wanted, { ended, token }, size) {
  const { calls, stale, next_page_token: more } = await ask("ListCalls", {
    number: wanted.number, trunk: wanted.trunk, failed: wanted.show === "failed", ended, page_token: token, page_size: size,
  });
  if (more || ended || wanted.show === "live") return { calls, stale, next: more ? { ended, token: more } : null };
  const firstEnded = { ended: true, token: "" };
  if (calls.length === size) return { calls, stale, next: firstEnded };
  const rest = await read(wanted, firstEnded, size - calls.length);
  // A call that ended between the two requests is in both.
  return { calls: [...new Map([...calls, ...rest.calls].map((call) => [call.id, call])).values()], stale, next: rest.next };
}

const poller = new Poller(atMostEvery(2000), async () => {
  const held = () => answered === asked && (paused || performance.now() - aimedAt < aimingTime);
  if (!isWatching("calls") || held()) return;
  const [question, wanted] = [asked, filter()];
  const first = { ended: wanted.show === "ended" || wanted.show === "failed", token: "" };
  const found = await read(wanted, trail.at(-1) ?? first, pageSize).catch((error) => {
    if (asApiError(error).code !== "invalid_argument") throw error;
    return { calls: [], next: null, problem: error.message };
  });
  if (question !== asked || held()) return;
  [page, answered] = [found, question];
  page.calls.sort((a, b) => b.id - a.id);
  draw();
});

/** Reads the list again, even if it is paused. */
export function refreshList() {
  asked++;
  poller.now();
}

/** @param {Cursor[]} to */
function turn(to) {
  trail = to;
  page.next = null;
  byId("list", HTMLElement).scrollTop = 0;
  refreshList();
}

/**
 * Opens the call below or above the open one.
 * @param {1 | -1} step
 */
export function openNeighbour(step) {
  const at = page.calls.findIndex(({ id }) => id === openCall());
  const call = page.calls[at < 0 ? 0 : at + step];
  if (!call) return;
  location.replace(linkTo("calls", call.id));
  draw();
  focusRow(call.id);
}

/** @param {number} id */
export function focusRow(id) {
  rows.querySelector(`[data-key="${id}"]`)?.querySelector("a")?.focus();
}

export function startList() {
  form.addEventListener("submit", (event) => event.preventDefault());
  onTyped(form, () => turn([]));
  previous.addEventListener("click", () => turn(trail.slice(0, -1)));
  next.addEventListener("click", () => page.next && turn([...trail, page.next]));
  onClick(byId("calls", HTMLElement), "#pause", (button) => {
    paused = !paused;
    button.ariaPressed = String(paused);
    draw();
    poller.now();
  });
  rows.addEventListener("pointermove", () => (aimedAt = performance.now()));
  rows.addEventListener("click", ({ target }) => {
    if (target instanceof Element && !target.closest("a")) goTo("calls", Number(target.closest("tr")?.dataset.key));
  });
  onAddress(draw);
  onAddress(() => poller.now());
  onNode("connect", refreshList);
  onNode("restart", () => turn([]));
  onNode("update", () => render(byId("trunk", HTMLSelectElement),
    h("option", { value: "" }, "Any trunk"),
    node.status?.trunks.map(({ name }) => h("option", { value: name, "data-key": name }, name))));
}

function draw() {
  const open = openCall();
  const entry = page.calls.find(({ id }) => id === open) ?? page.calls[0];
  render(rows, page.calls.map((call) => row(call, call.id === open, call === entry)));
  const empty = byId("no-rows", HTMLElement);
  empty.hidden = page.calls.length > 0 || answered === 0;
  render(empty, whyEmpty());
  render(byId("page", HTMLElement), `Page ${trail.length + 1}`, remark());
  previous.disabled = trail.length === 0;
  next.disabled = !page.next;
}

function remark() {
  if (paused) return " · paused";
  if (page.stale) return " · the node is busy, so this may be old";
  return page.next?.ended === false ? " · later live calls follow" : "";
}

function whyEmpty() {
  const { show, number, trunk } = filter();
  if (page.problem) return sentence(page.problem);
  if (trail.length > 0) return "There are no more calls.";
  if (number || trunk) return "No call matches.";
  return show === "all" ? "No calls yet. They appear here as they begin." : `There are no ${show} calls.`;
}

/**
 * @param {Call} call
 * @param {boolean} open
 * @param {boolean} tabStop The list has one, and the arrow keys do the rest.
 */
function row(call, open, tabStop) {
  const { word, tone } = outcome(call);
  const why = call.media?.problem || call.reason;
  const cell = (/** @type {string} */ kind, /** @type {string} */ text) => h("td", { class: kind, title: text || undefined }, text);
  return h("tr", { "data-key": call.id, "aria-current": open && "true" },
    h("td", { class: "id" }, h("a", { href: linkTo("calls", call.id), tabindex: tabStop ? 0 : -1, "aria-label": `Call ${call.id}` }, call.id)),
    cell("started", clock(call.started_at)),
    cell("number calling", call.calling),
    cell("number", call.called),
    cell("path", [call.from, call.to].map(sideName).filter(Boolean).join(" → ")),
    cell("codec", call.codec),
    cell("talk", talkTime(call)),
    h("td", { class: "outcome" }, h("span", { class: `state ${tone}` }, word)),
    h("td", { class: "why", title: why || undefined },
      call.cause > 0 && h("b", { class: tone }, call.cause),
      h("span", { class: "words" }, call.cause_text),
      h("span", { class: "long" }, why)));
}
