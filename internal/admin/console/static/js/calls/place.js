// The form that places a call.

import { goTo } from "../core/address.js";
import { asApiError, ask } from "../core/api.js";
import { byId, render } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { refreshList } from "./list.js";
import { mayOperate, node, onNode } from "../core/node.js";

const typingPause = 200;

const dialog = byId("place-dialog", HTMLDialogElement);
const form = byId("place-form", HTMLFormElement);
const problem = byId("place-error", HTMLElement);

/** @param {string} name */
const field = (name) => String(new FormData(form).get(name) ?? "").trim();

/** @param {string} name */
const number = (name) => field(name).replace(/[\s()-]/g, "");

export function startPlacing() {
  const opener = byId("place", HTMLButtonElement);
  onNode("update", () => {
    opener.disabled = !mayOperate();
    opener.title = node.status?.read_only ? "These credentials are read-only" : "";
  });
  opener.addEventListener("click", () => {
    render(problem);
    dialog.showModal();
    form.querySelector("input")?.select();
    void explainRoute();
  });
  byId("place-cancel", HTMLButtonElement).addEventListener("click", () => dialog.close());
  let typing = 0;
  form.querySelector("input")?.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(explainRoute, typingPause);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    void place();
  });
}

async function explainRoute() {
  const called = number("called");
  const route = called === "" ? null : await ask("TestRoute", { number: called })
    .catch((error) => ({ routable: false, reason: asApiError(error).message }));
  if (called !== number("called")) return;
  const hint = byId("route-hint", HTMLElement);
  hint.classList.toggle("warn", route?.routable === false);
  render(hint, route ? sentence(route.reason) : "As you type, this says where the call would go.");
}

async function place() {
  const submit = byId("place-submit", HTMLButtonElement);
  submit.disabled = true;
  try {
    const { call } = await ask("PlaceCall", {
      called: number("called"),
      calling: number("calling"),
      restricted: field("restricted") !== "",
      codecs: field("codecs").split(",").map((codec) => codec.trim()).filter(Boolean),
      setup: field("setup"),
      media: field("media"),
      hold: field("hold") ? `${Number(field("hold")).toFixed(3)}s` : null,
    });
    dialog.close();
    goTo(call.id);
    refreshList();
  } catch (error) {
    render(problem, sentence(asApiError(error).message));
  } finally {
    submit.disabled = false;
  }
}
