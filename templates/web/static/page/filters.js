// A form that renews one part of the page while it is typed in, or the whole page once something is chosen.
import { freshElement } from "./server.js";
import { afterTyping, each } from "./tools.js";

each("[data-refreshes]", (form) => form.addEventListener("input", afterTyping(async (isLatest) => {
  const address = `?${new URLSearchParams(new FormData(form))}`;
  const fresh = await freshElement(address, form.dataset.refreshes);
  if (!fresh || !isLatest()) return;
  for (const part of [...fresh.ownerDocument.querySelectorAll("[data-also-refreshed]"), fresh]) {
    const shown = document.getElementById(part.id);
    if (part === fresh || !shown.contains(document.activeElement)) shown.replaceWith(part);
  }
  history.replaceState(null, "", address);
  document.dispatchEvent(new Event("refreshed"));
})));

each("[data-submits]", (form) => form.addEventListener("change", () => form.submit()));
