// Talks to the node that served the page. Every request goes through here.

/** @import { Responses } from "./types.js" */

const requestTimeout = 10_000;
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
      method: body ? "POST" : "GET", body: JSON.stringify(body), headers, signal: AbortSignal.timeout(requestTimeout),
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

/**
 * Calls a method of AdminService.
 * @template {keyof Responses} M
 * @param {M} method
 * @param {object} [request]
 * @returns {Promise<Responses[M]>}
 */
export async function ask(method, request = {}) {
  const response = parse(await fetchText(`bicc.v1.AdminService/${method}`, request));
  if (!response) throw new ApiError("unavailable", "the answer was not the node's");
  return response;
}
