// Draws messages as a ladder between any number of parties, and opens their fields.

import { h, onClick } from "../core/dom.js";
import { messageBody } from "./message.js";

/** @import { Message } from "../core/types.js" */
/** @typedef {{name: string, detail: string, own?: boolean}} Party */

/**
 * @typedef {object} Rung
 * @property {Message} message
 * @property {number} from the sender's place among the parties
 * @property {number} to
 * @property {string} time
 * @property {string} spoken says to a screen reader what the arrow shows
 * @property {string} [remark]
 */

/** @param {string} type */
function toneOf(type) {
  if (/^(IAM|INVITE)/.test(type)) return "busy";
  if (/^(ANM|CON|2\d\d)/.test(type)) return "good";
  return /^(REL|RSC|CFN|UCIC|BYE|CANCEL|ERR|[4-6]\d\d)/.test(type) ? "bad" : "";
}

/** @param {Party} party */
const head = ({ name, detail, own }) =>
  h("div", { class: own ? "party own" : "party" }, h("b", { title: name }, name), h("small", {}, detail));

/** @param {Rung} rung */
function arrow({ message, from, to, time, spoken, remark }) {
  const [type, ...gist] = message.summary.split("  ");
  const classes = ["arrow", to < from ? "leftward" : "rightward", message.malformed ? "bad" : toneOf(type)];
  return h("summary", { title: message.summary },
    h("time", { datetime: message.time ?? undefined }, time),
    h("div", { class: classes.join(" "), "--first": Math.min(from, to) + 1, "--across": Math.max(Math.abs(to - from), 1) },
      h("span", { class: "spoken" }, `${spoken}: `),
      h("b", {}, type),
      message.malformed && h("span", { class: "tag" }, "malformed"),
      remark && h("span", { class: "tag" }, remark),
      gist.length > 0 && h("span", { class: "gist" }, gist.join(" ").split(" ").map((word) => h("span", {}, `${word} `)))));
}

/** @param {Rung} rung */
const keyOf = ({ message, time, from, to }) => [time, from < to, message.trunk, message.summary].join(" ").replace(/[^ -~]/g, "");

/**
 * The ladder within one panel. Only the fields of open messages are drawn. One is
 * open at a time, so that it can stand beside the ladder, unless all are.
 */
export class Ladder {
  /** @type {Set<string>} */
  #opened = new Set();
  #pendingDraw = 0;

  /**
   * @param {HTMLElement} panel
   * @param {() => void} redraw draws the panel again
   */
  constructor(panel, redraw) {
    const openMessages = () => [...panel.querySelectorAll(".message[open]")];
    onClick(panel, ".message > summary", (summary) => {
      const [open, ...others] = openMessages();
      if (others.length === 0 && open !== summary.parentElement) open?.removeAttribute("open");
    });
    onClick(panel, ".expand", () => {
      const open = openMessages().length === 0;
      for (const message of panel.querySelectorAll(".message")) message.toggleAttribute("open", open);
    });
    panel.addEventListener("toggle", ({ target }) => {
      if (!(target instanceof HTMLDetailsElement && target.matches(".message"))) return;
      // Opening all of a thousand messages raises a thousand events.
      cancelAnimationFrame(this.#pendingDraw);
      this.#pendingDraw = requestAnimationFrame(() => {
        this.#opened = new Set(openMessages().map((message) => message.getAttribute("data-key") ?? ""));
        redraw();
      });
    }, { capture: true });
  }

  /** Forgets which messages were open, when the panel turns to others. */
  reset() {
    this.#opened = new Set();
  }

  /**
   * @param {Party[]} parties
   * @param {Rung[]} rungs
   * @param {string} timesAre says what the times count
   */
  draw(parties, rungs, timesAre) {
    const classes = this.#opened.size === 1 ? "ladder one-open" : "ladder";
    return h("section", { class: classes, "data-key": "ladder", "--gaps": Math.max(parties.length - 1, 1) },
      h("h3", {}, "Messages", h("span", {}, timesAre),
        h("button", { type: "button", class: "link expand" }, this.#opened.size > 0 ? "Close all" : "Open all")),
      h("div", { class: "rungs" },
        h("div", { class: "parties" }, parties.map(head)),
        rungs.map((rung) => h("details", { class: "message", "data-key": keyOf(rung) },
          arrow(rung),
          this.#opened.has(keyOf(rung)) && h("div", { class: "pane" }, messageBody(rung.message))))));
  }
}
