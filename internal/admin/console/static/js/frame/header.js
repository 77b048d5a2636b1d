// Shows which node this is, whether it answers, and what needs attention.

import { nodeNow } from "../core/api.js";
import { byId, h, printable, render } from "../core/dom.js";
import { age, clock, sentence } from "../core/format.js";
import { isLive, node, onNode } from "../core/node.js";

/** @import { Status } from "../core/types.js" */

const connections = {
  connecting: { word: "Connecting", tone: "" },
  live: { word: "Live", tone: "good" },
  away: { word: "Reconnecting", tone: "bad" },
  locked: { word: "Signed out", tone: "warn" },
};

export function startHeader() {
  onNode("update", () => {
    const { word, tone } = connections[node.connection];
    const pill = byId("connection", HTMLElement);
    pill.className = `pill ${tone}`;
    render(pill, word);
    document.body.dataset.connection = node.connection;
    document.body.classList.toggle("operator", node.status?.read_only === false);
    byId("read-only", HTMLElement).hidden = !node.status?.read_only;
    render(byId("notices", HTMLElement), notices());
    if (!node.status) return;
    render(byId("identity", HTMLElement), identity(node.status));
    document.title = printable(`${node.status.name}${isLive() ? "" : " (no contact)"} · bicc-isn`);
  });
}

/** @param {Status} status */
function identity(status) {
  return [
    h("h1", {}, status.name),
    h("span", {}, `point code ${status.point_code}`),
    isLive() && h("span", { title: `Version ${status.version}` }, `up ${age(nodeNow() - Date.parse(status.started_at))}`),
  ];
}

function notices() {
  const { status } = node;
  if (node.connection === "away") {
    const shown = status ? ` This is how it was at ${clock(node.readAt)}.` : "";
    return [h("p", { class: "notice bad" }, sentence(node.problem), shown, " The console keeps trying.")];
  }
  if (!status) return [];
  return [
    status.draining ? "the node is stopping, and refuses new calls" : "",
    status.overload > 0 ? `the node is overloaded (level ${status.overload}), and refuses new calls` : "",
    ...status.warnings,
  ].filter(Boolean).map((text) => h("p", { class: "notice warn" }, sentence(text)));
}
