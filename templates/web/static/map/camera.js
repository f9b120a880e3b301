// Where the map looks. A point is [longitude, northing], both in degrees of the Mercator projection.

const RADIAN_DEG = 180 / Math.PI;
const EQUATOR_M_PER_DEG = 111_320;
const LEAST_ZOOM = 2, MOST_ZOOM = 20, MOST_FITTED_ZOOM = 16, MOST_NORTHING_DEG = 179, MARGIN_PX = 56;

export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));
export const project = ([east, north]) => [east, Math.asinh(Math.tan(north / RADIAN_DEG)) * RADIAN_DEG];
export const latitudeOf = (northing) => Math.atan(Math.sinh(northing / RADIAN_DEG)) * RADIAN_DEG;
// From the server's [west, south, east, north].
export const projectBounds = (bounds) => [...project(bounds.slice(0, 2)), ...project(bounds.slice(2))];

export class Camera extends EventTarget {
  x = 0;
  y = 0;
  zoom = LEAST_ZOOM;
  widthPx = 0;
  heightPx = 0;

  get pxPerDeg() {
    return 256 * 2 ** this.zoom / 360;
  }

  get metresPerPx() {
    return EQUATOR_M_PER_DEG * Math.cos(latitudeOf(this.y) / RADIAN_DEG) / this.pxPerDeg;
  }

  get bounds() {
    return [...this.toPoint([0, this.heightPx]), ...this.toPoint([this.widthPx, 0])];
  }

  toScreen([x, y]) {
    return [(x - this.x) * this.pxPerDeg + this.widthPx / 2, (this.y - y) * this.pxPerDeg + this.heightPx / 2];
  }

  toPoint([left, top]) {
    return [this.x + (left - this.widthPx / 2) / this.pxPerDeg, this.y - (top - this.heightPx / 2) / this.pxPerDeg];
  }

  look([x, y], zoom = this.zoom) {
    this.x = clamp(x, -180, 180);
    this.y = clamp(y, -MOST_NORTHING_DEG, MOST_NORTHING_DEG);
    this.zoom = clamp(zoom, LEAST_ZOOM, MOST_ZOOM);
    this.dispatchEvent(new Event("move"));
  }

  pan(rightPx, downPx) {
    this.look([this.x + rightPx / this.pxPerDeg, this.y - downPx / this.pxPerDeg]);
  }

  // What is under `about` stays there.
  zoomBy(steps, about = [this.widthPx / 2, this.heightPx / 2]) {
    const zoom = clamp(this.zoom + steps, LEAST_ZOOM, MOST_ZOOM), share = 2 ** (this.zoom - zoom);
    const [x, y] = this.toPoint(about);
    this.look([x + (this.x - x) * share, y + (this.y - y) * share], zoom);
  }

  fit([west, south, east, north], mostZoom = MOST_FITTED_ZOOM) {
    const room = (px) => Math.max(px - 2 * MARGIN_PX, MARGIN_PX);
    const pxPerDeg = Math.min(room(this.widthPx) / (east - west), room(this.heightPx) / (north - south));
    this.look([(west + east) / 2, (south + north) / 2], Math.min(Math.log2(pxPerDeg * 360 / 256), mostZoom));
  }
}
