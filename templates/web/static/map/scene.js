// The canvas: what it holds, and painting it at most once a frame.
import { drawGrid, showScale } from "./ground.js";
import { circle, drawMarks } from "./marks.js";
import { drawNames } from "./names.js";
import { drawBorders, fillShapes } from "./shapes.js";

export class Scene {
  content = { marks: [], places: [], shapes: [], hovered: null, chosenPoint: null };
  #isDue = false;

  constructor(canvas, scaleBar, camera) {
    this.canvas = canvas;
    this.scaleBar = scaleBar;
    this.camera = camera;
    this.#measure();
    camera.addEventListener("move", () => this.show({}));
    new ResizeObserver(() => this.#measure() && camera.pan(0, 0)).observe(canvas);
    document.fonts.addEventListener("loadingdone", () => this.show({}));
  }

  show(changes) {
    Object.assign(this.content, changes);
    if (!this.#isDue) requestAnimationFrame(() => this.#paint());
    this.#isDue = true;
  }

  // Whether the size has changed.
  #measure() {
    const { camera, canvas: { clientWidth, clientHeight } } = this;
    if (camera.widthPx === clientWidth && camera.heightPx === clientHeight) return false;
    Object.assign(camera, { widthPx: clientWidth, heightPx: clientHeight });
    return true;
  }

  #paint() {
    this.#isDue = false;
    const { canvas, camera, content } = this, pen = canvas.getContext("2d");
    const css = getComputedStyle(canvas), family = css.fontFamily, colours = {};
    const style = {
      colour: (name) => colours[name] ??= css.getPropertyValue(`--map-${name}`),
      font: (sizePx, weight = 400) => `${weight} ${sizePx}px ${family}`,
    };
    canvas.width = Math.round(camera.widthPx * devicePixelRatio); // which also clears it
    canvas.height = Math.round(camera.heightPx * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    const borders = fillShapes(pen, camera, style, content.shapes);
    drawGrid(pen, camera, style);
    drawBorders(pen, style, borders);
    drawMarks(pen, camera, style, content.marks);
    drawNames(pen, camera, style, content);
    if (content.chosenPoint) {
      circle(pen, camera.toScreen(content.chosenPoint), 16);
      Object.assign(pen, { strokeStyle: style.colour("brand"), lineWidth: 2.5 });
      pen.stroke();
    }
    showScale(this.scaleBar, camera);
  }
}
