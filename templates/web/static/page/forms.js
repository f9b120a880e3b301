// A choice between two ways of giving the same thing, and the way to a field that was refused.
import { each } from "./tools.js";

each("input[data-way]", (radio) => radio.addEventListener("change", () => {
  for (const option of radio.closest("details").querySelectorAll(":scope > [data-option]")) {
    option.hidden = option.dataset.option !== radio.value;
  }
}));

// A browser skips autofocus where the address has an anchor, and would leave the field under a sticky bar.
each("[aria-invalid][autofocus]", (field) => {
  field.focus({ preventScroll: true });
  field.scrollIntoView({ block: "center" });
});

each("[aria-invalid]", (field) => field.addEventListener("input", () => field.removeAttribute("aria-invalid")));
