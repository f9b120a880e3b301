// Ticks that are kept across pages, filters and sorts, until the rows are numbered anew.

const list = () => document.querySelector("[data-ticks]");
const boxes = () => [...list().querySelectorAll("input[type=checkbox][name=row]")];
const key = () => `ticks ${list().dataset.ticks}`;
const kept = () => new Set(JSON.parse(sessionStorage.getItem(key()) ?? "[]"));

function show() {
  if (!list()) return;
  const rows = kept();
  for (const box of boxes()) box.checked = rows.has(box.value);
  const all = list().querySelector("[data-tick-page]");
  if (all) all.checked = boxes().every((box) => box.checked);
  list().querySelector("[data-tick-count]").textContent = rows.size;
}

function keep(rows) {
  sessionStorage.setItem(key(), JSON.stringify([...rows]));
  show();
}

document.addEventListener("change", ({ target }) => {
  if (!list()?.contains(target)) return;
  const rows = kept();
  for (const box of "tickPage" in target.dataset ? boxes() : [target]) rows[target.checked ? "add" : "delete"](box.value);
  keep(rows);
});

document.addEventListener("click", ({ target }) => target.matches("[data-untick]") && keep([]));

document.addEventListener("submit", ({ target, submitter }) => {
  if (target !== list()) return;
  const rows = Object.assign(document.createElement("input"), { type: "hidden", name: "rows", value: [...kept()].join() });
  target.querySelector("input[name=rows]")?.remove();
  target.append(rows);
  // Wells that were forced one way must not go the other way with the next ticks.
  if (submitter?.name === "way") sessionStorage.removeItem(key());
});

document.addEventListener("refreshed", show);
addEventListener("pageshow", show);
