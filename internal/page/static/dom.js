// Text enters the page only through here and textContent, so it is never markup.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 */
export function find(id, type) {
  const element = document.getElementById(id);
  if (element instanceof type) return element;
  throw new Error(`the page has no ${id}`);
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);
/** @param {string} id */
export const menu = (id) => find(id, HTMLSelectElement);
/** @param {string} id */
export const shape = (id) => find(id, SVGElement);

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function html(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function svg(tag, className, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  element.setAttribute("class", className);
  element.append(...children);
  return element;
}

/**
 * Changes only what differs, which spares the browser a layout.
 * @param {Element} element
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 */
export function set(element, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, `${value}`);
  }
  if (text !== undefined && element.textContent !== text) element.textContent = text;
}
