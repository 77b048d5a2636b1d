// Keeps the view and what is open in it in the page's address, as #/VIEW/PART/PART.

const views = /** @type {const} */ (["calls", "circuits", "configure", "load", "decode"]);

/** @typedef {typeof views[number]} View */

/** @param {string} part */
function unescaped(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part; // someone typed a lone %
  }
}

const path = () => location.hash.split("/").slice(1).map(unescaped);

/** @returns {View} */
export const currentView = () => views.find((view) => view === path()[0]) ?? "calls";

/**
 * Returns what follows a view's name, or nothing while another view is shown.
 * @param {View} view
 */
export const partsOf = (view) => (currentView() === view ? path().slice(1) : []);

/**
 * @param {View} view
 * @param {...(string | number)} parts
 */
export const linkTo = (view, ...parts) => ["#", view, ...parts.map(encodeURIComponent)].join("/");

/**
 * @param {View} view
 * @param {...(string | number)} parts
 */
export function goTo(view, ...parts) {
  location.hash = linkTo(view, ...parts);
}

/** @param {() => void} listener */
export const onAddress = (listener) => addEventListener("hashchange", listener);
