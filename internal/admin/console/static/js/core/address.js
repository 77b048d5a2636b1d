// Keeps the open call in the page's address, as #/calls/ID.

/** @param {number} id */
export const linkTo = (id) => `#/calls/${id}`;

/** Returns the id of the open call, or 0. */
export const openCall = () => Number(/^#\/calls\/(\d{1,15})$/.exec(location.hash)?.[1] ?? 0);

/** @param {number} id 0 closes the open call. */
export function goTo(id) {
  location.hash = id ? linkTo(id) : "#/";
}

/** @param {() => void} listener */
export const onAddress = (listener) => addEventListener("hashchange", listener);
