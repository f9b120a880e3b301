// A form that renews one part of the page while it is typed in.
import { freshElement } from "./server.js";
import { afterTyping, each } from "./tools.js";

each("[data-refreshes]", (form) => form.addEventListener("input", afterTyping(async (isLatest) => {
  const address = `?${new URLSearchParams(new FormData(form))}`;
  const fresh = await freshElement(address, form.dataset.refreshes);
  if (!fresh || !isLatest()) return;
  document.getElementById(fresh.id).replaceWith(fresh);
  history.replaceState(null, "", `${address}#list`);
})));
