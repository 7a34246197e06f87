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
export const field = (id) => find(id, HTMLInputElement);
/** @param {string} id */
export const button = (id) => find(id, HTMLButtonElement);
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
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 */
export function set(element, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, `${value}`);
  }
  if (text !== undefined && element.textContent !== text) element.textContent = text;
  return element;
}

/**
 * Gives parent these children, but keeps the elements that it has. A table may then
 * change under the pointer or the keyboard's focus without losing either.
 * @param {Element} parent
 * @param {Node[]} children
 */
export function fill(parent, children) {
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
  children.forEach((fresh, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.append(fresh);
    else if (old.isEqualNode(fresh)) return;
    else if (old instanceof Element && fresh instanceof Element && old.tagName === fresh.tagName) {
      for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
      set(old, Object.fromEntries([...fresh.attributes].map(({ name, value }) => [name, value])));
      fill(old, [...fresh.childNodes]);
    } else old.replaceWith(fresh);
  });
}

/**
 * Joins the names whose condition holds.
 * @param {Record<string, unknown>} conditions
 */
export const classes = (conditions) => Object.keys(conditions).filter((name) => conditions[name]).join(" ");

/**
 * @param {string} id
 * @param {() => void} action
 */
export function onSubmit(id, action) {
  part(id).onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}
