// Follows the node's status, and whether it can be reached.

import { currentView } from "./address.js";
import { asApiError, ask } from "./api.js";
import { every, Poller } from "./poll.js";

/** @import { View } from "./address.js" */
/** @import { Status } from "./types.js" */

export const node = {
  /** @type {"connecting" | "live" | "away" | "locked"} */
  connection: "connecting",
  /** Why the connection is not live. */
  problem: "",
  /** @type {Status | null} The last that was read. */
  status: null,
  readAt: 0,
};

export const isLive = () => node.connection === "live";

/**
 * Says whether a view should ask the node anything now.
 * @param {View} view
 */
export const isWatching = (view) => isLive() && currentView() === view;

export const mayOperate = () => isLive() && !node.status?.read_only;

/** @typedef {"update" | "connect" | "restart"} NodeEvent */

const events = new EventTarget();

/**
 * Listens for each attempt to read the status (update), the first success after
 * none (connect), or the first status of another run of the node (restart).
 * @param {NodeEvent} event
 * @param {() => void} listener
 */
export const onNode = (event, listener) => events.addEventListener(event, listener);

/** @param {NodeEvent} event */
const tell = (event) => events.dispatchEvent(new Event(event));

/** @param {Status} status */
function accept(status) {
  const before = { ...node };
  Object.assign(node, { connection: "live", problem: "", status, readAt: Date.now() });
  if (before.status && before.status.started_at !== status.started_at) tell("restart");
  if (before.connection !== "live") tell("connect");
}

const poller = new Poller(every(1000), async () => {
  if (node.connection === "locked") return; // each refusal would be a warning in the node's log
  try {
    accept(await ask("GetStatus"));
  } catch (error) {
    const { code, message } = asApiError(error);
    node.connection = code === "unauthenticated" ? "locked" : "away";
    node.problem = message;
  }
  tell("update");
});

/** Starts reading the status, or tries again with new credentials. */
export function connect() {
  node.connection = "connecting";
  poller.now();
}
