// Dragging across a test's chart chooses the readings that count.
import { each } from "./tools.js";

each("[data-span]", (chart) => chart.addEventListener("pointerdown", (down) => {
  const area = chart.querySelector("#plot-area")?.getBoundingClientRect();
  if (!area) return;
  const form = document.getElementById("window");
  const band = chart.appendChild(Object.assign(document.createElement("div"), { className: "band" }));
  const seconds = (x) => (Math.min(Math.max((x - area.left) / area.width, 0), 1) * chart.dataset.span).toFixed(1);
  const ends = (event) => [down.clientX, event.clientX].sort((a, b) => a - b);
  chart.setPointerCapture(down.pointerId);
  chart.onpointermove = (event) => {
    const [left, right] = ends(event);
    Object.assign(band.style, { left: `${left - chart.getBoundingClientRect().left}px`, width: `${right - left}px` });
  };
  chart.onpointerup = chart.onpointercancel = (event) => {
    chart.onpointermove = chart.onpointerup = chart.onpointercancel = null;
    const [left, right] = ends(event);
    if (event.type !== "pointerup" || right - left < 8) return band.remove();
    [form.elements.start.value, form.elements.end.value] = [seconds(left), seconds(right)];
    form.submit();
  };
}));
