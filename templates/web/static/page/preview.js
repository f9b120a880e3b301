// The result of a field test, shown while its form is filled in.
import { fillOutputs } from "./server.js";
import { afterTyping, each } from "./tools.js";

// What is marked as typed is kept by the server as a draft.
each("[data-preview]", (form) => {
  let isTyped = false;
  let isUnsent = false;
  const body = () => {
    const fields = new FormData(form);
    if (isTyped) fields.append("typed", "1");
    return fields;
  };
  const preview = afterTyping((isLatest) => {
    if (isTyped && !isUnsent) return;
    isUnsent = false;
    fillOutputs(form.dataset.preview, body(), isLatest);
  });
  form.addEventListener("input", (event) => {
    if (event.target.type === "file") return;
    isTyped = isUnsent = true;
    preview();
  });
  form.addEventListener("submit", () => { isUnsent = false; });
  addEventListener("pagehide", () => isUnsent && navigator.sendBeacon(form.dataset.preview, body()));
  // Another device needs other fields.
  form.addEventListener("change", (event) => event.target.name.endsWith(".device") && form.querySelector("button").click());
  preview();
});
