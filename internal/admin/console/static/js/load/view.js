// The view that starts, steers and stops a load run.

import { asApiError, ask, follow } from "../core/api.js";
import { confirmed, endsCalls } from "../core/confirm.js";
import { byId, h, onClick, onSubmit, render, valuesOf } from "../core/dom.js";
import { download } from "../core/files.js";
import { age, apiDuration, count, duration, listOf, plural, rate, sentence } from "../core/format.js";
import { mayOperate, onNode } from "../core/node.js";
import { assignmentsIn } from "../parts/assignments.js";
import { bars, causeBars, loadCauseWords } from "../parts/bars.js";
import { Chart } from "../parts/chart.js";
import { Run } from "./run.js";

const form = byId("load-form", HTMLFormElement);
const panel = byId("run-state", HTMLElement);
const assignments = assignmentsIn(byId("load-fields", HTMLElement));
const rates = new Chart("run-rate", "Call rate", ["busy", "bad"], ([attempted, failed]) => [
  h("span", {}, h("b", {}, rate(attempted)), " a second"), failed > 0 && h("span", { class: "bad" }, `${rate(failed)} failing`),
]);
const setups = new Chart("run-setup", "Set-up time", ["good", "warn"], ([median, p99]) => [
  h("span", {}, h("b", {}, duration(median)), " median"), h("span", { class: "warn" }, `${duration(p99)} for 99%`),
]);

/** @type {Run | null} */
let run = null;

function planOf() {
  const field = valuesOf(form);
  return {
    called: field("called").replace(/\s/g, ""),
    calling: field("calling").replace(/\s/g, ""),
    stages: [{ rate: Number(field("rate")), end_rate: field("end_rate") ? Number(field("end_rate")) : null, duration: apiDuration(field("duration")) }],
    hold: apiDuration(field("hold")),
    trunk: field("trunk"),
    media: field("media"),
    setups: listOf(field("setup")).map((setup) => ({ setup })),
    offers: field("offers").split("\n").map(listOf).filter((codecs) => codecs.length > 0).map((codecs) => ({ codecs })),
    set: assignments(),
    seed: Math.floor(Math.random() * 2 ** 32),
  };
}

async function start() {
  const mine = new Run(planOf());
  const problem = byId("load-error", HTMLElement);
  render(problem);
  byId("load-start", HTMLButtonElement).disabled = true;
  try {
    await loadCauseWords();
    await follow("RunLoad", { plan: mine.plan, interval: "1s" }, new AbortController().signal, (report) => {
      run = mine;
      mine.take(report);
      draw();
    });
    mine.state = "ended";
  } catch (error) {
    Object.assign(mine, { state: "lost", problem: asApiError(error).message });
    if (run !== mine) render(problem, sentence(mine.problem));
  }
  byId("load-start", HTMLButtonElement).disabled = false;
  draw();
}

/** @param {Run} now */
function controls({ state }) {
  if (state !== "running") return h("button", { id: "load-report", type: "button" }, "Download the report");
  return [
    h("form", { id: "steer" },
      h("input", { name: "rate", type: "number", required: true, min: 0.001, step: "any", placeholder: "Calls a second", "aria-label": "A new rate" }),
      h("button", {}, "Set rate")),
    h("button", { id: "load-stop", type: "button", class: "danger" }, "Stop"),
  ];
}

function draw() {
  byId("run-charts", HTMLElement).hidden = !run;
  if (!run) {
    render(panel, h("p", { class: "empty" }, mayOperate() ? "A run's figures appear here. It ends if you close this page." : "Only an operator can start a run."));
    return;
  }
  const { attempted, answered, failed, faulty } = run.counts;
  const facts = { Elapsed: age(run.elapsed), Attempted: count(attempted), Answered: count(answered), Failed: count(failed), Faulty: count(faulty), Up: count(run.active) };
  const remark = run.problem || (run.last?.stopped && `the run ended early: ${run.last.stopped}`);
  render(panel,
    h("header", {}, h("h2", {}, `Run ${run.id}`), h("span", { class: `pill ${run.state === "running" ? "busy" : ""}` }, run.state), h("div", { class: "tools" }, controls(run))),
    h("dl", { class: "facts" }, Object.entries(facts).map(([label, value]) => h("div", {}, h("dt", {}, label), h("dd", {}, value)))),
    remark && h("p", { class: "verdict warn" }, sentence(remark)),
    [...run.problems].map(([reason, calls]) => h("p", { class: "verdict bad" }, `${plural(calls, "call")}: ${reason}.`)));
  drawCharts(run);
}

/** @param {Run} now */
function drawCharts(now) {
  const span = Math.max(now.elapsed - (now.rates[0]?.at ?? 0), 10_000);
  const axis = { end: Math.max(now.elapsed, span), span, label: age };
  rates.show(now.rates, axis, "");
  setups.show(now.setups, axis, "");
  const caption = (/** @type {string} */ title) => h("figcaption", {}, h("h2", {}, title));
  render(byId("run-codecs", HTMLElement), caption("Selected codecs"),
    bars(Object.entries(now.codecs).map(([words, calls]) => ({ code: "", words, calls, tone: "busy" })), "No call has been answered."));
  render(byId("run-causes", HTMLElement), caption("Release causes"), causeBars(Object.entries(now.causes).map(([cause, calls]) => [Number(cause), calls])));
}

/** @param {(now: Run) => Promise<unknown>} request */
async function act(request) {
  const now = run;
  if (now) now.problem = await request(now).then(() => "", (error) => asApiError(error).message);
  draw();
}

/** @param {Run} now */
async function stop({ id, active }) {
  if (active === 0 || await confirmed(`Stop run ${id}?`, endsCalls(active), "Stop")) await ask("StopLoad", { id });
}

export function startLoad() {
  onSubmit(form, "form", start);
  onSubmit(panel, "#steer", (steer) => act(({ id }) => ask("SetLoadRate", { id, rate: Number(valuesOf(steer)("rate")) })));
  onClick(panel, "#load-stop", () => act(stop));
  onClick(panel, "#load-report", () => run && download(`load-${run.id}.json`, run.report()));
  onNode("connect", draw);
  addEventListener("beforeunload", (event) => run?.state === "running" && event.preventDefault());
}
