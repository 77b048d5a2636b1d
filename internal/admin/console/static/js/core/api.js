// Talks to the node that served the page. Every request goes through here.

/** @import { Responses, Streams } from "./types.js" */

const requestTimeout = 10_000;
// These move files, or wait for a peer's timers.
const slowMethods = /Decode|ExportCall|QueryCics|ChangeCodec/;
const tokenKey = "bicc-isn.token";

/** An error with one of the API's codes, such as not_found. */
export class ApiError extends Error {
  /**
   * @param {string} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @param {unknown} error */
export function asApiError(error) {
  if (error instanceof ApiError) return error;
  throw error;
}

let token = "";
try {
  token = sessionStorage.getItem(tokenKey) ?? "";
} catch {
  // A browser that forbids storage asks again after each reload.
}

export const hasToken = () => token !== "";

/** @param {string} value */
export function setToken(value) {
  token = value;
  try {
    sessionStorage.setItem(tokenKey, value);
  } catch {
    // As above.
  }
}

let skew = 0;

/** Returns the node's time, to within a second or two. A lab's clocks are often wrong. */
export const nodeNow = () => Date.now() + skew;

/** @param {Response} response */
function noteClock(response) {
  const ahead = Date.parse(response.headers.get("Date") ?? "") + 500 - Date.now();
  if (Math.abs(ahead - skew) > 2000) skew = ahead;
}

/**
 * @param {string} path
 * @param {object} [body]
 */
export async function fetchText(path, body) {
  const headers = new Headers(body && { "Content-Type": "application/json" });
  if (token) headers.set("Authorization", `Bearer ${token}`);
  let response, text;
  try {
    response = await fetch(path, {
      method: body ? "POST" : "GET", body: JSON.stringify(body), headers, signal: AbortSignal.timeout(slowMethods.test(path) ? 6 * requestTimeout : requestTimeout),
    });
    text = await response.text();
  } catch {
    throw new ApiError("unavailable", "the node does not answer");
  }
  noteClock(response);
  if (response.ok) return text;
  const { code = "unavailable", message = `the answer was HTTP ${response.status}` } = parse(text) ?? {};
  throw new ApiError(code, message);
}

/** @param {string} text */
function parse(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null; // a proxy's own page
  }
}

/** @param {string} method */
const pathOf = (method) => `bicc.v1.${method.includes("Load") ? "Load" : "Admin"}Service/${method}`;

/**
 * Calls a method of AdminService or LoadService.
 * @template {keyof Responses} M
 * @param {M} method
 * @param {object} [request]
 * @returns {Promise<Responses[M]>}
 */
export async function ask(method, request = {}) {
  const response = parse(await fetchText(pathOf(method), request));
  if (!response) throw new ApiError("unavailable", "the answer was not the node's");
  return response;
}

/**
 * Returns the pages of a list, up to a number of them.
 * @template {"ListLinks" | "ListTrunks" | "ListLines" | "ListRoutes"} M
 * @param {M} method
 */
export async function askAll(method, mostPages = 10) {
  const pages = [];
  let next = "";
  do {
    const page = await ask(method, { page_size: 500, page_token: next });
    pages.push(page);
    next = page.next_page_token;
  } while (next && pages.length < mostPages);
  return pages;
}

// In Connect's streams each message has a flag octet and a length before it.
const envelopeSize = 5;
const endOfStream = 2;

/** @param {object} request */
function envelopeOf(request) {
  const json = new TextEncoder().encode(JSON.stringify(request));
  const head = new DataView(new ArrayBuffer(envelopeSize));
  head.setUint32(1, json.length);
  return new Blob([head, json]);
}

/**
 * Calls a method that answers with a stream, until that ends or the signal aborts it.
 * @template {keyof Streams} M
 * @param {M} method
 * @param {object} request
 * @param {AbortSignal} signal
 * @param {(message: Streams[M]) => void} take
 */
export async function follow(method, request, signal, take) {
  const headers = new Headers({ "Content-Type": "application/connect+json" });
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const lost = () => Promise.reject(new ApiError(signal.aborted ? "canceled" : "unavailable", "the node does not answer"));
  const response = await fetch(pathOf(method), { method: "POST", body: envelopeOf(request), headers, signal }).catch(lost);
  const reader = response.ok ? response.body?.getReader() : null;
  let waiting = new Uint8Array();
  for (;;) {
    const chunk = (await reader?.read().catch(lost))?.value;
    if (!chunk) return lost();
    const before = waiting;
    waiting = new Uint8Array(before.length + chunk.length);
    waiting.set(before);
    waiting.set(chunk, before.length);
    while (waiting.length >= envelopeSize) {
      const end = envelopeSize + new DataView(waiting.buffer, waiting.byteOffset).getUint32(1);
      if (waiting.length < end) break;
      const message = parse(new TextDecoder().decode(waiting.subarray(envelopeSize, end)));
      if (waiting[0] & endOfStream && message?.error) throw new ApiError(message.error.code, message.error.message);
      if (waiting[0] & endOfStream) return undefined;
      take(message);
      waiting = waiting.subarray(end);
    }
  }
}
