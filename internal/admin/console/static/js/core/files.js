// Moves octets between the API's JSON and the operator's files.

/** @param {string} base64 */
export function octetsOf(base64) {
  const text = atob(base64);
  const octets = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) octets[i] = text.charCodeAt(i);
  return octets;
}

/** @param {Blob} blob */
export async function base64Of(blob) {
  const argumentsPerCall = 8192;
  const octets = new Uint8Array(await blob.arrayBuffer());
  let text = "";
  for (let at = 0; at < octets.length; at += argumentsPerCall) {
    text += String.fromCharCode(...octets.subarray(at, at + argumentsPerCall));
  }
  return btoa(text);
}

/**
 * Hands the browser a file to save. Its type keeps the browser from showing it as a page of this origin.
 * @param {string} name
 * @param {BlobPart} content
 */
export function download(name, content) {
  const timeToFetch = 60_000;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), timeToFetch);
}
