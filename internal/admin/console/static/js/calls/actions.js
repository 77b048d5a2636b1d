// What an operator can do with the open call, and the files that it gives.

import { ApiError, ask } from "../core/api.js";
import { confirmed, endsCalls } from "../core/confirm.js";
import { byId, h, onClick, onSubmit, valuesOf } from "../core/dom.js";
import { download, octetsOf } from "../core/files.js";
import { mayOperate } from "../core/node.js";
import { causeWords } from "../parts/bars.js";
import { isReleased, openCall } from "./call.js";
import { isOnTrunk } from "./flow.js";

/** @import { Call } from "../core/types.js" */

/** The recording that has been fetched. */
let sound = { call: 0, url: "" };

/**
 * @param {string} id
 * @param {string} words
 * @param {import("../core/dom.js").Attributes} [more]
 */
const button = (id, words, more = {}) => h("button", { id, "data-key": id, type: "button", ...more }, words);

/** @param {Call} call */
export function endings(call) {
  if (isReleased(call) || !mayOperate()) return [];
  return [
    !call.answered && call.to.protocol === "line" && button("answer", "Answer"),
    h("select", { id: "cause", "aria-label": "Cause of the release" },
      Object.entries({ 16: "normal call clearing", ...causeWords }).map(([cause, words]) =>
        h("option", { value: cause, "data-key": cause, selected: cause === "16" }, `${cause} ${words}`))),
    button("release", "Release", { class: "danger" }),
  ];
}

/** @param {Call} call */
function midCall(call) {
  const relayed = call.mode === "relay";
  return [
    relayed && h("form", { id: "digits-form", "data-key": "digits", autocomplete: "off" },
      h("input", { id: "digits", name: "digits", required: true, pattern: "[0-9A-Da-d*#]+", maxlength: 32, placeholder: "Digits", "aria-label": "Digits to send" }),
      h("button", {}, "Send")),
    relayed && h("form", { id: "codec-form", "data-key": "codec" },
      h("select", { name: "codec", "aria-label": "The codec to change to" }, call.available_codecs.map((codec) => h("option", { "data-key": codec }, codec))),
      h("button", { id: "change-codec" }, "Change codec")),
    h("div", { class: "group", "data-key": "services" },
      (isOnTrunk(call.from) || isOnTrunk(call.to)) && [button("hold", "Hold"), button("retrieve", "Retrieve")],
      relayed && button("record", "Record")),
  ];
}

/**
 * @param {Call} call
 * @param {boolean} hasMessages
 */
export function actions(call, hasMessages) {
  return h("div", { class: "actions", "data-key": "actions" },
    call.answered && !isReleased(call) && mayOperate() && midCall(call),
    h("div", { class: "group files", "data-key": "files" },
      hasMessages && [button("save-capture", "Download capture", { class: "link" }), button("save-scenario", "Save as scenario", { class: "link" })],
      call.media?.recording && button("listen", "Listen", { class: "link" })),
    sound.call === call.id && h("audio", { src: sound.url, controls: true, autoplay: true, "data-key": sound.url }));
}

/** @param {string} format */
async function save(format) {
  const { name, data } = await ask("ExportCall", { id: openCall(), format });
  download(name, octetsOf(data));
}

async function listen() {
  const call = openCall();
  const { name, data } = await ask("ExportCall", { id: call, format: "recording" });
  if (!name.endsWith(".wav")) return download(name, octetsOf(data)); // browsers do not play AMR
  URL.revokeObjectURL(sound.url);
  sound = { call, url: URL.createObjectURL(new Blob([octetsOf(data)], { type: "audio/wav" })) };
  return undefined;
}

async function release() {
  const [id, cause] = [openCall(), Number(byId("cause", HTMLSelectElement).value)];
  if (await confirmed(`Release call ${id} with cause ${cause}?`, endsCalls(1), "Release")) await ask("ReleaseCall", { id, cause });
}

/** @param {HTMLFormElement} form */
async function sendDigits(form) {
  const id = openCall();
  for (const name of valuesOf(form)("digits").toUpperCase()) await ask("SendSignal", { id, signal: { name, duration: "0.100s" } });
  form.reset();
}

/** @param {HTMLFormElement} form */
async function changeCodec(form) {
  const { changed, reason } = await ask("ChangeCodec", { id: openCall(), codec: valuesOf(form)("codec") });
  if (!changed) throw new ApiError("aborted", reason);
}

/**
 * @param {HTMLElement} panel
 * @param {(request: () => Promise<unknown>) => void} act shows what becomes of a request
 */
export function startActions(panel, act) {
  onClick(panel, "#answer", () => act(() => ask("AnswerCall", { id: openCall() })));
  onClick(panel, "#release", () => act(release));
  onClick(panel, "#hold, #retrieve", ({ id: service }) => act(() => ask("InvokeService", { id: openCall(), service })));
  onClick(panel, "#record", () => act(() => ask("RecordCall", { id: openCall() })));
  onClick(panel, "#save-capture", () => act(() => save("capture")));
  onClick(panel, "#save-scenario", () => act(() => save("scenario")));
  onClick(panel, "#listen", () => act(listen));
  onSubmit(panel, "#digits-form", (form) => act(() => sendDigits(form)));
  onSubmit(panel, "#codec-form", (form) => act(() => changeCodec(form)));
}
