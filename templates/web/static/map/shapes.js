// The bureau's boundaries on the canvas. A file may hold a million corners, so only those that show are drawn.
import { project } from "./camera.js";

export const overlap = (a, b) => a[0] <= b[2] && a[2] >= b[0] && a[1] <= b[3] && a[3] >= b[1];

export function around(boxes) {
  const picks = [Math.min, Math.min, Math.max, Math.max];
  return boxes.reduce((whole, box) => whole.map((side, at) => picks[at](side, box[at])));
}

function prepareLine(degrees) {
  const corners = new Float64Array(degrees.length), bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = 0; at < degrees.length; at += 2) {
    const [x, y] = project([degrees[at], degrees[at + 1]]);
    corners[at] = x;
    corners[at + 1] = y;
    bounds[0] = Math.min(bounds[0], x);
    bounds[1] = Math.min(bounds[1], y);
    bounds[2] = Math.max(bounds[2], x);
    bounds[3] = Math.max(bounds[3], y);
  }
  return { corners, bounds };
}

export function prepare(shape) {
  const lines = shape.lines.map(prepareLine), width = ({ bounds }) => bounds[2] - bounds[0];
  const { corners, bounds } = lines.reduce((widest, line) => width(line) > width(widest) ? line : widest);
  const half = 2 * Math.floor(corners.length / 4);
  const middle = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
  const point = shape.is_area ? middle : [corners[half], corners[half + 1]];
  return { ...shape, lines, point, bounds: around(lines.map((line) => line.bounds)) };
}

// Passes over a corner within a pixel or so of the last, and one that is beyond the same edge as both its neighbours.
function trace(pen, corners, camera, [west, south, east, north]) {
  const scale = camera.pxPerDeg, leastDeg = 1.5 / scale, last = corners.length - 2;
  const beyond = (at) => {
    const x = corners[at], y = corners[at + 1];
    return +(x < west) | +(x > east) << 1 | +(y < south) << 2 | +(y > north) << 3;
  };
  pen.moveTo((corners[0] - west) * scale, (north - corners[1]) * scale);
  for (let at = 2, drawn = 0; at <= last; at += 2) {
    const stepDeg = Math.abs(corners[at] - corners[drawn]) + Math.abs(corners[at + 1] - corners[drawn + 1]);
    if (at < last && (stepDeg < leastDeg || beyond(drawn) & beyond(at) & beyond(at + 2))) continue;
    pen.lineTo((corners[at] - west) * scale, (north - corners[at + 1]) * scale);
    drawn = at;
  }
}

// Gives the borders, to be drawn after every area, or a county would veil those of its townships.
export function fillShapes(pen, camera, style, shapes) {
  const seen = camera.bounds, borders = [];
  pen.fillStyle = style.colour("area");
  for (const shape of shapes.filter((each) => overlap(each.bounds, seen))) {
    const path = new Path2D();
    for (const line of shape.lines) if (overlap(line.bounds, seen)) trace(path, line.corners, camera, seen);
    if (shape.is_area) pen.fill(path, "evenodd");
    borders.push(path);
  }
  return borders;
}

export function drawBorders(pen, style, borders) {
  Object.assign(pen, { strokeStyle: style.colour("border"), lineWidth: 1, lineJoin: "round" });
  for (const path of borders) pen.stroke(path);
}
