// Shows the open call.

import { goTo, onAddress } from "../core/address.js";
import { asApiError, ask } from "../core/api.js";
import { byId, closeButton, h, onClick, render } from "../core/dom.js";
import { between, clock, duration, sentence } from "../core/format.js";
import { isLive, onNode } from "../core/node.js";
import { atMostEvery, Poller } from "../core/poll.js";
import { Ladder } from "../parts/ladder.js";
import { actions, endings, startActions } from "./actions.js";
import { openCall, outcome, talkTime } from "./call.js";
import { callLadder } from "./flow.js";
import { focusRow, refreshList } from "./list.js";
import { sides } from "./sides.js";

/** @import { Call, CallDetail } from "../core/types.js" */

const panel = byId("detail", HTMLElement);

/** @param {number} id */
const viewOf = (id) => ({
  id,
  /** @type {CallDetail | null} */
  detail: null,
  problem: "",
  /** Nothing more can change, so the node is not asked again. */
  settled: id === 0,
});

let view = viewOf(0);
const ladder = new Ladder(panel, draw);

const poller = new Poller(atMostEvery(1000), async () => {
  const mine = view;
  if (mine.settled || !isLive()) return;
  try {
    const detail = await ask("GetCall", { id: mine.id });
    mine.settled = mine.detail?.call.state === "ended"; // one more round gets the messages that trail a release
    mine.detail = detail;
  } catch (error) {
    if (asApiError(error).code !== "not_found") throw error;
    mine.settled = true;
    if (mine.detail?.call.state !== "ended") Object.assign(mine, { detail: null, problem: asApiError(error).message });
  }
  draw();
});

function follow() {
  const closed = view.id;
  view = viewOf(openCall());
  ladder.reset();
  const hadFocus = panel.contains(document.activeElement);
  panel.hidden = view.id === 0;
  byId("calls-view", HTMLElement).classList.toggle("call-open", view.id !== 0);
  draw();
  poller.now();
  if (panel.hidden && hadFocus) focusRow(closed);
  if (!panel.hidden && byId("calls", HTMLElement).offsetParent === null) panel.focus(); // it has taken the list's place
}

/** @param {() => Promise<unknown>} request */
async function act(request) {
  const mine = view;
  mine.problem = await request().then(() => "", (error) => asApiError(error).message);
  draw();
  poller.now();
  refreshList();
}

export function startDetail() {
  onAddress(follow);
  onNode("connect", () => poller.now());
  onNode("restart", follow); // the id now names another call, or none
  onNode("update", () => isLive() || draw());
  onClick(panel, "#close", () => goTo("calls"));
  startActions(panel, act);
  follow();
}

function draw() {
  const { id, detail, problem } = view;
  const call = detail?.call;
  render(panel,
    h("header", { "data-key": id },
      h("h2", {}, `Call ${id}`),
      call && h("span", { class: "numbers" }, call.calling && `${call.calling} `, h("i", {}, "→"), ` ${call.called}`),
      call && h("span", { class: `pill ${outcome(call).tone}` }, outcome(call).word),
      h("div", { class: "tools" }, call && endings(call), closeButton("close", "Close"))),
    detail && actions(detail.call, detail.messages.length > 0),
    h("div", { class: "body", "data-key": id },
      problem && h("p", { class: "verdict bad", role: "alert", "data-key": "problem" }, sentence(problem)),
      detail && [...verdict(detail.call), facts(detail.call), callLadder(ladder, detail), sides(detail.call)]));
}

/** @param {Call} call */
function verdict(call) {
  const problem = call.media?.problem;
  return [
    call.reason && h("p", { id: "reason", class: `verdict ${outcome(call).tone}` },
      sentence(call.reason),
      h("small", {}, `Cause ${call.cause}, ${call.cause_text}`, call.released_by && ` · released by the ${parties[call.released_by] ?? call.released_by}`)),
    problem && h("p", { class: "verdict warn" }, sentence(`media: ${problem}`)),
  ];
}

/** @type {Record<string, string>} */
const parties = { caller: "calling side", called: "called side" };

/** @param {Call} call */
function facts(call) {
  const after = (/** @type {string | null} */ time) => (time ? duration(between(call.started_at, time)) : "");
  const { media } = call;
  return h("dl", { class: "facts" }, Object.entries({
    Started: clock(call.started_at),
    "Answered after": after(call.answered_at),
    "Failed after": call.answered ? "" : after(call.released_at),
    Talk: talkTime(call),
    "Sent on as": call.routed === call.called ? "" : call.routed,
    "Calling number": call.restricted ? "withheld" : "",
    Offered: call.offered_codecs.join(", "),
    Codec: call.codec,
    Transcoded: call.transcoded ? `${call.from.codec} and ${call.to.codec}` : "",
    "Packets out / in": media && media.packets_sent + media.packets_received > 0 ? `${media.packets_sent} / ${media.packets_received}` : "",
    DTMF: call.digits,
  }).filter(([, value]) => value).map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value))));
}
