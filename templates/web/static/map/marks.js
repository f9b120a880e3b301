// Wells on the canvas: a dot for one, and for several a ring that shows their shares.
import { project } from "./camera.js";

const TURN = 2 * Math.PI, REACH_PX = 7;
const BACKGROUND_KINDS = ["unplanned", "untested"];

export function prepare({ marks, kinds }) {
  const prepared = marks.map((mark) => ({
    ...mark,
    kinds,
    point: project(mark.at),
    total: mark.counts.reduce((sum, count) => sum + count),
    kind: kinds[mark.counts.findIndex(Boolean)],
    isOneSpot: mark.bounds[0] === mark.bounds[2] && mark.bounds[1] === mark.bounds[3],
  }));
  // Drawn in this order, so that what needs attention lies on top.
  return prepared.sort((a, b) => a.total - b.total || kinds.indexOf(b.kind) - kinds.indexOf(a.kind));
}

export function radiusPx(mark, markCount) {
  if (mark.total > 1) return Math.min(8 + 4.5 * Math.log10(mark.total), 25);
  return (markCount > 600 ? 4 : markCount > 150 ? 5 : 6.5) - BACKGROUND_KINDS.includes(mark.kind);
}

export function nearest(marks, camera, [left, top], reachPx = REACH_PX) {
  let best = null;
  for (const mark of marks) {
    const [x, y] = camera.toScreen(mark.point), gapPx = Math.hypot(x - left, y - top) - radiusPx(mark, marks.length);
    if (gapPx <= reachPx) [best, reachPx] = [mark, gapPx];
  }
  return best;
}

export function circle(pen, [x, y], radius, from = 0, to = TURN) {
  pen.beginPath();
  pen.arc(x, y, radius, from, to);
}

function drawDot(pen, style, mark, [x, y], radius) {
  // A failure has a shape of its own, for those who cannot tell red from green.
  if (mark.kind === "fail") {
    pen.beginPath();
    for (const [right, down] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) {
      pen.lineTo(x + 1.25 * radius * right, y + 1.25 * radius * down);
    }
    pen.closePath();
  } else circle(pen, [x, y], radius);
  Object.assign(pen, { fillStyle: style.colour(mark.kind), strokeStyle: style.colour("paper"), lineWidth: 1 });
  pen.fill();
  pen.stroke();
}

function drawRing(pen, style, mark, at, radius) {
  circle(pen, at, radius + 1);
  pen.fillStyle = style.colour("paper");
  pen.fill();
  pen.lineWidth = radius > 12 ? 4.5 : 3;
  let from = -TURN / 4;
  mark.counts.forEach((count, index) => {
    if (!count) return;
    circle(pen, at, radius - pen.lineWidth / 2, from, from += TURN * count / mark.total);
    pen.strokeStyle = style.colour(mark.kinds[index]);
    pen.stroke();
  });
  Object.assign(pen, { fillStyle: style.colour("ink"), font: style.font(11, 600) });
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  pen.fillText(mark.total, at[0], at[1] + 0.5);
}

export function drawMarks(pen, camera, style, marks) {
  for (const mark of marks) {
    const at = camera.toScreen(mark.point), radius = radiusPx(mark, marks.length);
    (mark.total > 1 ? drawRing : drawDot)(pen, style, mark, at, radius);
    if (!mark.is_flagged) continue;
    circle(pen, at, radius + 5);
    Object.assign(pen, { strokeStyle: style.colour("flag"), lineWidth: 2 });
    pen.setLineDash([4, 3]);
    pen.stroke();
    pen.setLineDash([]);
  }
}
