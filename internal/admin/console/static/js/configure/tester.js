// Says where a number would go, and what its route would change.

import { asApiError, ask } from "../core/api.js";
import { byId, h, onTyped, render, valuesOf } from "../core/dom.js";
import { digitsOf, sentence } from "../core/format.js";
import { onNode } from "../core/node.js";
import { offerTrunks } from "../parts/assignments.js";

const form = byId("test-form", HTMLFormElement);
let asked = 0;

async function test() {
  const [field, mine] = [valuesOf(form), ++asked];
  const request = { number: digitsOf(field("number")), calling: digitsOf(field("calling")), from: field("from") };
  const result = request.number && await ask("TestRoute", request).catch((error) => ({ routable: false, reason: asApiError(error).message, changes: [] }));
  if (mine !== asked) return;
  render(byId("test-result", HTMLElement), result && h("p", { class: `verdict ${result.routable ? "good" : "warn"}` },
    sentence(result.reason),
    result.changes.map(({ path, before, after }) => h("small", {}, `${path}: ${before || "absent"} → ${after || "absent"}`))));
}

export function startTester() {
  onTyped(form, test);
  form.addEventListener("submit", (event) => event.preventDefault());
  onNode("update", () => offerTrunks(byId("test-from", HTMLElement), "placed here"));
}
