// Asks for a token when the node wants one.

import { hasToken, setToken } from "../core/api.js";
import { byId, render } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { connect, isLive, node, onNode } from "../core/node.js";

export function startTokenPrompt() {
  const dialog = byId("token-dialog", HTMLDialogElement);
  const input = byId("token", HTMLInputElement);
  const forget = byId("forget", HTMLButtonElement);

  onNode("update", () => {
    forget.hidden = !(hasToken() && isLive());
    if (node.connection !== "locked") return dialog.close();
    const worthTelling = hasToken() || node.problem.includes("certificate");
    render(byId("token-error", HTMLElement), worthTelling && sentence(node.problem));
    setToken("");
    if (!dialog.open) dialog.showModal();
  });
  // Not every browser lets a dialog refuse the Escape key.
  dialog.addEventListener("close", () => node.connection === "locked" && dialog.showModal());
  dialog.addEventListener("submit", (event) => {
    event.preventDefault();
    setToken(input.value.trim());
    input.value = "";
    connect();
  });
  forget.addEventListener("click", () => {
    setToken("");
    location.reload();
  });
}
