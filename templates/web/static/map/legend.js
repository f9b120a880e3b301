// What the colours mean, and the choice of colouring and of the kinds that show.
import { dot, figure, make, part, parts } from "./parts.js";

// `choice` is { colour, hidden }, and is changed in place.
export function offerLegend(legends, choice, changed) {
  function line({ kind, label, count }) {
    const onchange = ({ target }) => {
      choice.hidden = target.checked ? choice.hidden.filter((each) => each !== kind) : [...choice.hidden, kind];
      changed();
    };
    const tick = make("input", { type: "checkbox", checked: !choice.hidden.includes(kind), onchange });
    return make("label", {}, tick, dot(kind), label, make("span", { className: "map-count" }, figure(count)));
  }

  function show() {
    for (const button of parts("colour")) button.setAttribute("aria-pressed", button.value === choice.colour);
    part("legend").replaceChildren(...legends[choice.colour].map(line));
  }

  for (const button of parts("colour")) {
    button.addEventListener("click", () => {
      choice.colour = button.value;
      show();
      changed();
    });
  }
  show();
}
