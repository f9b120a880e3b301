// Menus, and rows that open under their button.
import { each } from "./tools.js";

document.addEventListener("click", ({ target }) => each("details.menu[open]", (menu) => {
  if (!menu.contains(target)) menu.open = false;
}));

each(".steps button[aria-controls]", (button) => button.addEventListener("click", () => {
  const drawer = document.getElementById(button.getAttribute("aria-controls"));
  drawer.hidden = !drawer.hidden;
  button.ariaExpanded = String(!drawer.hidden);
  drawer.querySelector("input:not([type=hidden])")?.focus();
}));
