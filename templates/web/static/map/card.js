// The card of one well, beside its dot.
import { clamp, project } from "./camera.js";
import { dot, entry, make, note, panel, part } from "./parts.js";
import { asker, wellAddress } from "./server.js";

const WELL_ZOOM = 14.5, GAP_PX = 26, EDGE_PX = 8, BELOW_SEARCH_PX = 58;

export class Card {
  #ask = asker("card");
  #element = part("card");

  constructor(camera, scene) {
    this.camera = camera;
    this.scene = scene;
    camera.addEventListener("move", () => this.#place());
    part("close").addEventListener("click", () => this.close());
    panel.addEventListener("keydown", (event) => event.key === "Escape" && this.close());
  }

  async open(row) {
    const well = await this.#ask({ row });
    if (!well) return null;
    this.#fill(well);
    this.scene.show({ chosenPoint: well.at && project(well.at) });
    this.#element.hidden = false;
    this.#place();
    this.#element.focus({ preventScroll: true });
    return well;
  }

  async visit(row) {
    const well = await this.open(row);
    if (well?.at) this.camera.look(project(well.at), Math.max(this.camera.zoom, WELL_ZOOM));
  }

  close() {
    if (this.#element.contains(document.activeElement)) part("canvas").focus({ preventScroll: true });
    this.#element.hidden = true;
    this.scene.show({ chosenPoint: null });
  }

  #fill(well) {
    part("card-name").textContent = well.name;
    part("card-place").textContent = well.place;
    part("card-warning").textContent = well.warning;
    part("card-badges").replaceChildren(...well.badges.map(({ kind, label }) => make("span", {}, dot(kind), label)));
    const lines = well.lines.flatMap(([label, value]) => [make("dt", {}, label), make("dd", {}, value)]);
    part("card-lines").replaceChildren(...lines);
    part("card-link").href = wellAddress(well.row);
    part("beside").hidden = !well.beside.length;
    const others = well.beside.map((other) => entry(other, () => this.open(other.row)));
    part("beside-list").replaceChildren(...others, note(well.more_beside));
  }

  // To the right of the well if there is room. One that is not on the map gets the middle.
  #place() {
    if (this.#element.hidden) return;
    const { widthPx, heightPx } = this.camera, { offsetWidth, offsetHeight, style } = this.#element;
    const point = this.scene.content.chosenPoint;
    const [x, y] = point ? this.camera.toScreen(point) : [(widthPx - offsetWidth) / 2 - GAP_PX, heightPx / 2];
    const left = x + GAP_PX + offsetWidth < widthPx ? x + GAP_PX : x - GAP_PX - offsetWidth;
    style.left = `${clamp(left, EDGE_PX, widthPx - offsetWidth - EDGE_PX)}px`;
    style.top = `${clamp(y - offsetHeight / 2, BELOW_SEARCH_PX, heightPx - offsetHeight - EDGE_PX)}px`;
  }
}
