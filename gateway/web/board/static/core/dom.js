// Building elements. A string always becomes text, so a site's name can never become markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((it) => it || it === 0);

/** `h("p.note.small", {title: "…"}, "text", child)`. Empty children are left out. */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  return fill(node, attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function icon(name) {
  return svg(
    "svg",
    { class: `icon ${name}`, "aria-hidden": "true" },
    svg("use", { href: `#i-${name}` }),
  );
}

export function button(selector, onclick, ...children) {
  return h(`button${selector}`, { type: "button", onclick }, children);
}

export function iconButton(name, title, onclick) {
  return h("button.square", { type: "button", title, "aria-label": title, onclick }, icon(name));
}

export function card(name, title, tools, ...children) {
  const header = h("header", {}, h("h2", {}, title), tools);
  return h(`section.card.${name}`, {}, header, children);
}

export function field(title, input) {
  return h("label.field", {}, h("span", {}, title), input);
}

export function option(value, text) {
  return h("option", { value }, text);
}

export function setText(node, text) {
  if (node.textContent !== String(text)) node.textContent = text;
}

const shown = new WeakMap();

/** Replace the children, unless `facts` are what they were. This keeps focus and clicks intact. */
export function render(node, facts, build) {
  const version = JSON.stringify(facts);
  if (shown.get(node) === version) return;
  shown.set(node, version);
  node.replaceChildren(...present([build()]));
}

const lists = new WeakMap();

/** Keep one child per item, in order, and touch only those whose `version` has changed. */
export function renderList(parent, items, { key, version, build }) {
  const before = lists.get(parent) ?? new Map();
  const after = new Map();
  for (const item of items) {
    const old = before.get(key(item));
    const now = version(item);
    after.set(key(item), old && old.version === now ? old : { version: now, node: build(item) });
  }
  for (const [name, old] of before) if (after.get(name) !== old) old.node.remove();
  let next = parent.firstChild;
  for (const { node } of after.values()) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
  lists.set(parent, after);
}
