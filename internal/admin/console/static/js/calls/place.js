// The form that places a call.

import { goTo } from "../core/address.js";
import { asApiError, ask } from "../core/api.js";
import { byId, onTyped, render, valuesOf } from "../core/dom.js";
import { apiDuration, digitsOf, listOf, sentence } from "../core/format.js";
import { mayOperate, onNode } from "../core/node.js";
import { assignmentsIn, offerTrunks } from "../parts/assignments.js";
import { refreshList } from "./list.js";

const dialog = byId("place-dialog", HTMLDialogElement);
const form = byId("place-form", HTMLFormElement);
const problem = byId("place-error", HTMLElement);
const assignments = assignmentsIn(byId("place-fields", HTMLElement));

export function startPlacing() {
  const opener = byId("place", HTMLButtonElement);
  onNode("update", () => {
    opener.disabled = !mayOperate();
    for (const select of document.querySelectorAll(".trunk-choice")) offerTrunks(select, "as the routes say");
  });
  opener.addEventListener("click", () => {
    render(problem);
    dialog.showModal();
    form.querySelector("input")?.select();
    void explainRoute();
  });
  byId("place-cancel", HTMLButtonElement).addEventListener("click", () => dialog.close());
  onTyped(form, explainRoute);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    void place();
  });
}

async function explainRoute() {
  const [called, trunk] = [digitsOf(valuesOf(form)("called")), valuesOf(form)("trunk")];
  let route = trunk ? { routable: true, reason: `the call goes to trunk "${trunk}", whatever its number` } : null;
  if (called && !trunk) {
    route = await ask("TestRoute", { number: called }).catch((error) => ({ routable: false, reason: asApiError(error).message }));
  }
  if (called !== digitsOf(valuesOf(form)("called"))) return;
  const hint = byId("route-hint", HTMLElement);
  hint.classList.toggle("warn", route?.routable === false);
  render(hint, route ? sentence(route.reason) : "As you type, this says where the call would go.");
}

async function place() {
  const [submit, field] = [byId("place-submit", HTMLButtonElement), valuesOf(form)];
  submit.disabled = true;
  try {
    const { call } = await ask("PlaceCall", {
      called: digitsOf(field("called")),
      calling: digitsOf(field("calling")),
      restricted: field("restricted") !== "",
      codecs: listOf(field("codecs")),
      setup: field("setup"),
      media: field("media"),
      hold: field("hold") ? apiDuration(field("hold")) : null,
      trunk: field("trunk"),
      cic: field("cic") ? Number(field("cic")) : null,
      set: assignments(),
      record: field("record") !== "",
    });
    dialog.close();
    goTo("calls", call.id);
    refreshList();
  } catch (error) {
    render(problem, sentence(asApiError(error).message));
  } finally {
    submit.disabled = false;
  }
}
