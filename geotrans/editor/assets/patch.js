// Redrawing a part of the page in place. Figures arrive at any moment, and must not swallow a click or a word.

const HANDLERS = ["onclick", "onchange", "oninput", "onkeydown", "onblur", "onmouseenter", "onmouseleave"];

function patch(id, ...children) {
  patchChildren(document.getElementById(id), element("div", {}, children));
}

function patchChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  wanted.forEach((node, i) => {
    const there = old.childNodes[i];
    if (!there) old.append(node);
    else if (there.nodeName !== node.nodeName || there.dataset?.key !== node.dataset?.key)
      there.replaceWith(node);
    else patchNode(there, node);
  });
  while (old.childNodes.length > wanted.length) old.lastChild.remove();
}

function patchNode(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const value = fresh.value;
  for (const { name } of [...old.attributes])
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  for (const { name, value } of fresh.attributes)
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  for (const name of HANDLERS) old[name] = fresh[name];
  patchChildren(old, fresh);
  if (old.matches("input, select") && !old.typing && !old.sending && old.value !== value) old.value = value;
}

// As `element`, leaving out the attributes that are false or absent.
function tag(name, attributes, ...children) {
  const given = Object.entries(attributes).filter(([, value]) => value !== false && value != null);
  return element(name, Object.fromEntries(given), children);
}

function button(label, onclick, attributes = {}) {
  return tag("button", { type: "button", class: "plain", onclick, ...attributes }, label);
}

// A box whose text is sent on Enter or on leaving it. Escape gives up.
function field(label, value, commit, attributes = {}) {
  return tag("input", {
    "aria-label": label,
    value: value ?? "",
    autocomplete: "off",
    oninput: ({ target }) => (target.typing = true),
    onblur: ({ target }) => (target.typing = false),
    async onchange({ target }) {
      target.sending = true;
      if (target.value.trim() !== String(value ?? "")) await commit(target.value.trim());
      target.sending = false;
      render();
    },
    onkeydown({ key, target }) {
      if (key === "Escape") Object.assign(target, { value: value ?? "", typing: false });
      if (key === "Escape" || key === "Enter") target.blur();
    },
    ...attributes,
  });
}

function menu(label, options, chosen, choose) {
  const option = ([value, text]) => tag("option", { value, selected: value === chosen }, text);
  const onchange = ({ target }) => choose(Number(target.value));
  return tag("select", { "aria-label": label, onchange }, options.map(option));
}

const ICONS = {
  undo: "M6 3 2.5 6.5 6 10M3 6.5h6.5a3.5 3.5 0 0 1 0 7H7",
  redo: "m10 3 3.5 3.5L10 10m3-3.5H6.5a3.5 3.5 0 0 0 0 7H9",
  locked: "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5",
  unlocked: "M3.5 7.5h9v6h-9zM5.5 7.5V4.5a2.5 2.5 0 0 1 4.9-.7",
  close: "m4 4 8 8m0-8-8 8",
};

function iconButton(name, label, onclick, attributes = {}) {
  const icon = svgElement("svg", { viewBox: "0 0 16 16" }, svgElement("path", { d: ICONS[name] }));
  return button(icon, onclick, { class: "icon", "aria-label": label, title: label, ...attributes });
}

function routeBadge(line) {
  return tag(
    "bdi",
    { class: "badge", style: `background: ${line.colour}; color: ${line.textColour}` },
    line.name,
  );
}
