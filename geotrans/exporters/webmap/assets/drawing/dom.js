// Building elements and writing numbers. Text only ever enters the page as text nodes.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child !== null && child !== undefined && child !== false);
}

function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svgElement(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// Replace an element's children, keeping the keyboard's place among its buttons.
function show(id, ...children) {
  const parent = document.getElementById(id);
  const focused = [...parent.querySelectorAll("button")].indexOf(document.activeElement);
  parent.replaceChildren(...present(children));
  parent.querySelectorAll("button")[focused]?.focus({ preventScroll: true });
}

// A name in any script, kept from reordering the text around it.
function nameText(name) {
  return element("bdi", {}, name);
}

function choice(label, pressed, onclick) {
  return element("button", { "aria-pressed": pressed, onclick }, label);
}

function number(value, decimals = 0) {
  if (value === null || value === undefined) return "–";
  return value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

// With a decimal only where a small number needs one.
function brief(value) {
  return number(value, value < 10 && Math.round(value * 10) % 10 ? 1 : 0);
}

function largest(values) {
  return values.reduce((most, value) => Math.max(most, value), 0);
}

// The greatest of 1, 2, 5, 10, 20 ... that is no more than this.
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
}
