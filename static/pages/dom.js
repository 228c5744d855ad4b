// Building elements. Text always goes in as text, so nothing that a user typed can become markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) {
    if (child !== false && child != null) element.append(child);
  }
  return element;
}

/** An HTML element. Attributes and children that are null or false are left out. */
export function h(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces what an element holds; children are given as to `h`. */
export function replace(element, ...children) {
  element.replaceChildren();
  return fill(element, null, children);
}

/** The value of the element's own json_script. */
export function readData(element) {
  const script = element.querySelector(":scope > script[type='application/json']");
  return script ? JSON.parse(script.textContent) : null;
}

/** A colour token or tone as the current theme resolves it, for drawing on a canvas. */
export function cssColour(name) {
  const probe = document.body.appendChild(h("i", { hidden: true }));
  probe.style.color = `var(--${/^\d$/.test(name) ? `tone-${name}` : name})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}

/** How much larger than usual the page is drawn, as on a wall screen. */
export function pageScale() {
  return parseFloat(getComputedStyle(document.documentElement).fontSize) / 16;
}

/** Goes to an address that came with data, if it is one of this site's. */
export function follow(url) {
  const target = new URL(url, location.href);
  if (target.origin === location.origin) location.assign(target);
}
