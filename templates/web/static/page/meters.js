// Buttons that try a meter once, or watch it.
import { fillOutputs } from "./server.js";
import { each, pause } from "./tools.js";

each("[data-post]", (button) => button.addEventListener("click", async () => {
  button.disabled = true;
  await fillOutputs(button.dataset.post, new FormData(button.form));
  button.disabled = false;
}));

each("[data-watch]", (button) => button.addEventListener("click", async () => {
  button.ariaPressed = String(button.ariaPressed !== "true");
  while (button.ariaPressed === "true") {
    await fillOutputs(button.dataset.watch, new FormData(button.form));
    await pause(1000);
  }
}));
