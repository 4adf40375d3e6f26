// The console builds its page only through these, so that nobody's text is ever read as markup.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`The page has no #${id}`);
  return /** @type {T} */ (found);
}

/**
 * The elements that have a data attribute, each with its value.
 * @param {string} name
 * @returns {[HTMLElement, string][]}
 */
export function withData(name) {
  const found = /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(`[data-${name}]`));
  return [...found].map((element) => [element, element.dataset[name] ?? ""]);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {NoInfer<Partial<HTMLElementTagNameMap[Tag]>>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * Leaves text that has not changed alone, so that a selection survives and a screen reader keeps quiet.
 * @param {HTMLElement} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * "+1.20" or "−1.20", and never "−0.00".
 * @param {number} value
 * @param {number} decimals
 */
export function signed(value, decimals) {
  const size = Math.abs(value).toFixed(decimals);
  return (value < 0 && Number(size) > 0 ? "−" : "+") + size;
}

/** @param {Element} element */
export function onScreen(element) {
  const box = element.getBoundingClientRect();
  return box.width > 0 && box.bottom > 0 && box.top < innerHeight;
}
