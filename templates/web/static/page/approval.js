// A variant that has been edited must be worked out again before it can be approved.
import { each } from "./tools.js";

each("[data-edits]", (form) => form.addEventListener("input", () => {
  const approval = document.querySelector(`[data-follows-edits="${form.dataset.edits}"]`);
  if (!approval) return;
  approval.querySelector("button").disabled = true;
  approval.closest(".outcome").classList.add("stale");
}));
