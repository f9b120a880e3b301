// The map's requests. Each gives the server's answer, or { error } in the user's words.
import { panel, part, words } from "./parts.js";

const base = new URL(panel.dataset.map, location.href);

export const wellAddress = (row) => new URL(`../wells/${row}`, base).href;

async function answer(path, options) {
  const response = await fetch(new URL(path, base), options).catch(() => null);
  return response ? await response.json().catch(() => ({ error: words.failed })) : { error: words.offline };
}

export const get = (path, query = {}) => answer(`${path}?${new URLSearchParams(query)}`);

export function post(path, file) {
  const body = new FormData();
  body.append("file", file);
  return answer(path, { method: "POST", body });
}

// A failure stays told until the user tries something else.
for (const name of ["pointerdown", "wheel", "keydown"]) {
  panel.addEventListener(name, () => part("trouble").textContent = "", { passive: true });
}

// Gives null for an answer that a later request has overtaken, and for a failure, which it shows on the map.
export function asker(path) {
  let latest = 0;
  return async (query) => {
    const own = ++latest;
    const answered = await get(path, query);
    if (own !== latest) return null;
    if (answered.error) part("trouble").textContent = answered.error;
    return answered.error ? null : answered;
  };
}
