// The search box. Enter takes the first match, and the arrow keys walk the list.
import { afterTyping } from "../page/tools.js";
import { entry, note, part, words } from "./parts.js";
import { asker } from "./server.js";

export function offerSearch(visitPlace, visitWell) {
  const input = part("search"), list = part("found"), box = input.parentElement, ask = asker("search");
  const closing = (visit) => (item) => {
    part("canvas").focus({ preventScroll: true });
    list.hidden = true;
    visit(item);
  };

  async function find() {
    const found = await ask({ text: input.value });
    if (!found) return false;
    const entries = [
      ...found.places.map((place) => entry(place, closing(visitPlace))),
      ...found.wells.map((well) => entry(well, closing(visitWell))),
    ];
    list.replaceChildren(...entries, note(entries.length ? found.more : words.nothingFound));
    list.hidden = !input.value.trim() || !box.contains(document.activeElement);
    return true;
  }

  // After Enter, a search that was still waiting would overtake the one that Enter asked for.
  let isEntered = false;
  const findSoon = afterTyping(() => isEntered || find());
  for (const name of ["input", "focus"]) {
    input.addEventListener(name, () => {
      isEntered = false;
      if (input.value) findSoon();
      else list.hidden = true;
    });
  }
  document.addEventListener("pointerdown", (event) => list.hidden ||= !box.contains(event.target));
  box.addEventListener("keydown", async (event) => {
    if (event.isComposing) return; // the keys are choosing among Chinese characters
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key], stops = [input, ...list.querySelectorAll("button")];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    } else if (event.key === "Escape") list.hidden = true;
    else if (event.key === "Enter" && event.target === input) {
      isEntered = true;
      if (await find()) list.querySelector("button")?.click();
    }
  });
}
