// The panel's elements, and making more. Text goes in as text nodes, so no name can become markup.

export const panel = document.querySelector("[data-map]");
export const words = panel.dataset;
export const part = (name) => panel.querySelector(`[data-part="${name}"]`);
export const parts = (name) => panel.querySelectorAll(`[data-part="${name}"]`);
export const figure = (count) => count.toLocaleString("en");

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export const note = (text) => make("p", { className: "map-note" }, text);

export function dot(kind) {
  const element = make("i", { className: "map-dot" });
  element.dataset.kind = kind;
  element.style.setProperty("--colour", `var(--map-${kind})`);
  return element;
}

// A well or a place, in a list.
export function entry(item, choose) {
  return make(
    "button",
    { type: "button", className: "map-entry", onclick: () => choose(item) },
    item.kind && dot(item.kind),
    make("span", {}, item.name, item.place && make("small", {}, item.place)),
    item.note && make("small", {}, item.note),
  );
}
