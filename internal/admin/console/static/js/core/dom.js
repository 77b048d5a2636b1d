// Builds and updates elements. Text enters the page only through here, and only as text.

/** @typedef {Node | string | number | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

// Controls and marks of direction could hide or reorder what a peer really sent.
const invisible = /[^\P{Cc}\n\t]|[\p{Cf}\p{Zl}\p{Zp}]/gu;

/** @param {string} text */
export function printable(text) {
  return text.replace(invisible, (c) => `\\u{${c.codePointAt(0)?.toString(16)}}`);
}

/** @param {(Child | Child[])[]} children */
function toNodes(children) {
  return children.flat().flatMap((child) => {
    if (child instanceof Node) return [child];
    return child || child === 0 ? [document.createTextNode(printable(String(child)))] : [];
  });
}

/**
 * @param {Element} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === undefined) continue;
    if (name.startsWith("--") && element instanceof HTMLElement) element.style.setProperty(name, String(Number(value)));
    else element.setAttribute(name, value === true ? "" : printable(String(value)));
  }
  for (const node of toNodes(children)) element.append(node);
  return element;
}

/**
 * Makes an HTML element. Children that are false, empty or absent are left out.
 * An attribute whose name begins with -- is a number for the style sheets.
 * @param {string} tag
 * @param {Attributes} [attributes]
 * @param {...(Child | Child[])} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * Makes an SVG element.
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Returns an element of index.html.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return element;
}

/**
 * Handles the clicks on whatever matches a selector, now or later.
 * @param {HTMLElement} parent
 * @param {string} selector
 * @param {(target: HTMLElement) => void} handle
 */
export function onClick(parent, selector, handle) {
  parent.addEventListener("click", (event) => {
    const target = event.target instanceof Element && event.target.closest(selector);
    if (target instanceof HTMLElement) handle(target);
  });
}

/**
 * Handles the submission of whichever form matches a selector, now or later.
 * @param {HTMLElement} parent
 * @param {string} selector
 * @param {(form: HTMLFormElement) => void} handle
 */
export function onSubmit(parent, selector, handle) {
  parent.addEventListener("submit", (event) => {
    if (!(event.target instanceof HTMLFormElement && event.target.matches(selector))) return;
    event.preventDefault();
    handle(event.target);
  });
}

/**
 * Calls a listener once the typing within an element pauses.
 * @param {HTMLElement} parent
 * @param {() => void} listener
 */
export function onTyped(parent, listener) {
  const typingPause = 200;
  let timer = 0;
  parent.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(listener, typingPause);
  });
}

/**
 * Returns a reader of a form's values, which are trimmed.
 * @param {HTMLFormElement} form
 */
export function valuesOf(form) {
  const values = new FormData(form);
  return (/** @type {string} */ name) => String(values.get(name) ?? "").trim();
}

/**
 * Returns the cross that closes a panel.
 * @param {string} id
 * @param {string} label
 */
export const closeButton = (id, label) =>
  h("button", { id, "data-key": id, type: "button", class: "quiet icon", "aria-label": label, title: `${label} (Esc)` },
    svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: "m3.5 3.5 9 9m0-9-9 9" })));

/**
 * Gives an element these children, but changes only what differs, so that
 * focus, selected text, scrolling and open details outlast an update.
 * Children are matched by data-key, or else by their order.
 * @param {Element} parent
 * @param {...(Child | Child[])} children
 */
export function render(parent, ...children) {
  const wanted = byKey(toNodes(children));
  const present = byKey([...parent.childNodes]);
  for (const [key, node] of present) {
    if (!wanted.has(key)) parent.removeChild(node);
  }
  /** @type {Node | null} */
  let next = parent.firstChild;
  for (const [key, model] of wanted) {
    const node = present.get(key) ?? model;
    if (node !== model) update(node, model);
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** @param {Node[]} nodes */
function byKey(nodes) {
  /** @type {Map<string, number>} */
  const seen = new Map();
  return new Map(nodes.map((node) => {
    const kind = `${node.nodeName} ${node instanceof Element ? node.getAttribute("data-key") : ""}`;
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    return [`${kind} ${seen.get(kind)}`, node];
  }));
}

/**
 * @param {Node} node
 * @param {Node} model
 */
function update(node, model) {
  if (!(node instanceof Element && model instanceof Element)) {
    if (node.nodeValue !== model.nodeValue) node.nodeValue = model.nodeValue;
    return;
  }
  for (const name of new Set([...node.getAttributeNames(), ...model.getAttributeNames()])) {
    const value = model.getAttribute(name);
    if (name === "open" || value === node.getAttribute(name)) continue;
    if (value === null) node.removeAttribute(name);
    else if (name === "style" && node instanceof HTMLElement) node.style.cssText = value; // the page's policy forbids the attribute
    else node.setAttribute(name, value);
  }
  render(node, [...model.childNodes]);
}
