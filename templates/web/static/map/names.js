// Names on the canvas. One that would cover another is left out.
import { radiusPx } from "./marks.js";
import { overlap } from "./shapes.js";

const MOST_NAMED_WELLS = 120, LEAST_NAMED_SHAPE_PX = 70, LONGEST_NAME = 24;

export function drawNames(pen, camera, style, { marks, places, shapes, hovered, chosenPoint }) {
  const taken = [], screen = [0, 0, camera.widthPx, camera.heightPx];
  const boxAround = ([x, y], halfWidth, halfHeight) => [x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight];
  const boxOf = (mark) => {
    const radius = radiusPx(mark, marks.length);
    return boxAround(camera.toScreen(mark.point), radius, radius);
  };

  // At the first free one of `offsets`, which are given half the text's width.
  function write(name, point, offsets, { sizePx, weight = 400, colour = "ink" }, isForced = false) {
    const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
    pen.font = style.font(sizePx, weight);
    const half = pen.measureText(text).width / 2, [x, y] = camera.toScreen(point);
    for (const [right, down] of offsets(half)) {
      const box = boxAround([x + right, y + down], half + 1, sizePx / 2 + 1);
      if (!overlap(box, screen) || (!isForced && taken.some((other) => overlap(box, other)))) continue;
      taken.push(box);
      pen.fillStyle = style.colour(colour);
      pen.strokeText(text, x + right, y + down);
      pen.fillText(text, x + right, y + down);
      return true;
    }
    return false;
  }
  const about = (half) => [[0, 0], [0, -18], [0, 18], [half + 12, 0], [-half - 12, 0], [0, -34], [0, 34]];
  const beside = (half) => [[half + 11, 0], [-half - 11, 0], [0, -17], [0, 17]];

  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  Object.assign(pen, { strokeStyle: style.colour("paper"), lineWidth: 3.5 });
  const seen = marks.filter((mark) => overlap(boxOf(mark), screen)), isClose = seen.length <= MOST_NAMED_WELLS;
  taken.push(...seen.filter((mark) => isClose || mark.total > 1).map(boxOf));
  const written = new Set();
  for (const place of places) {
    const look = place.is_village ? { sizePx: 12.5, colour: "muted" } : { sizePx: 15, weight: 600 };
    if (write(place.name, place.point, about, look)) written.add(place.name);
  }
  const hasCard = ({ point }) => chosenPoint && Math.hypot(point[0] - chosenPoint[0], point[1] - chosenPoint[1]) < 1e-6;
  const wells = isClose ? seen.filter((mark) => mark.total === 1 && !hasCard(mark)).reverse() : [];
  const named = wells.filter((mark) => write(mark.name, mark.point, beside, { sizePx: 12 }));
  for (const { name, point, bounds } of shapes) {
    const sizePx = Math.max(bounds[2] - bounds[0], bounds[3] - bounds[1]) * camera.pxPerDeg;
    if (!name || written.has(name) || sizePx < LEAST_NAMED_SHAPE_PX || !overlap(bounds, camera.bounds)) continue;
    write(name, point, about, { sizePx: 13, colour: "muted" });
  }
  if (hovered?.total === 1 && !named.includes(hovered) && !hasCard(hovered)) {
    write(hovered.name, hovered.point, beside, { sizePx: 13, weight: 600 }, true);
  }
}
