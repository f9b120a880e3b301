// Going back, and asking before a form is sent.
import { each } from "./tools.js";

each("[data-back]", (link) => link.addEventListener("click", (event) => {
  if (history.length > 1) { event.preventDefault(); history.back(); }
}));

// What a form did is said once, and not again on a reload or in a link.
const address = new URL(location.href);
if (address.searchParams.has("told") && !document.querySelector("[data-job]")) {
  address.searchParams.delete("told");
  history.replaceState(null, "", address);
}

each("[data-confirm]", (form) => form.addEventListener("submit", (event) => {
  if (!confirm(form.dataset.confirm)) event.preventDefault();
}));
