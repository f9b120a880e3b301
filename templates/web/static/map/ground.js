// What lies under the wells: the lines of longitude and latitude, and the scale bar.
import { latitudeOf, project } from "./camera.js";

const MOST_BAR_PX = 120, MOST_GRID_PX = 260;

// The largest 1, 2 or 5 times a power of ten that is within `most`.
function roundDown(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((each) => each * power <= most) ?? 1);
}

export function showScale(bar, camera) {
  const lengthM = roundDown(MOST_BAR_PX * camera.metresPerPx);
  bar.style.width = `${lengthM / camera.metresPerPx}px`;
  bar.textContent = lengthM >= 1000 ? `${lengthM / 1000} km` : `${lengthM} m`;
}

export function drawGrid(pen, camera, style) {
  const stepDeg = roundDown(MOST_GRID_PX / camera.pxPerDeg), [west, south, east, north] = camera.bounds;
  const decimals = Math.max(0, -Math.floor(Math.log10(stepDeg) + 1e-9));
  const named = (degrees, sides) => `${Math.abs(degrees).toFixed(decimals)}°${sides[+(degrees < 0)]}`;
  Object.assign(pen, { strokeStyle: style.colour("grid"), fillStyle: style.colour("muted"), lineWidth: 1 });
  Object.assign(pen, { font: style.font(10), textAlign: "left", textBaseline: "bottom" });
  pen.beginPath();
  for (let step = Math.ceil(Math.max(west, -180) / stepDeg); step * stepDeg <= Math.min(east, 180); step++) {
    const left = Math.round(camera.toScreen([step * stepDeg, 0])[0]) + 0.5;
    pen.moveTo(left, 0);
    pen.lineTo(left, camera.heightPx);
    if (left > 200) pen.fillText(named(step * stepDeg, "EW"), left + 4, camera.heightPx - 3); // clear of the scale bar
  }
  for (let step = Math.ceil(latitudeOf(south) / stepDeg); step * stepDeg < latitudeOf(north); step++) {
    const top = Math.round(camera.toScreen(project([0, step * stepDeg]))[1]) + 0.5;
    pen.moveTo(0, top);
    pen.lineTo(camera.widthPx, top);
    if (top > 70 && top < camera.heightPx - 40) pen.fillText(named(step * stepDeg, "NS"), 4, top - 2);
  }
  pen.stroke();
}
