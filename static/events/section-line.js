// The line of a depth section: a great circle from A to B, and the band about it that the section takes in.
import { feature, point } from "../pages/map/geojson.js";

const RADIUS_KM = 6371;
const RADIANS = Math.PI / 180;
const EDGE_POINTS = 20;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);

function vector({ latitude, longitude }) {
  const [lat, lon] = [latitude * RADIANS, longitude * RADIANS];
  return [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
}

export class SectionLine {
  #axes;

  /** Without a `reachKm` to either side, it takes a tenth of its length. */
  constructor(ends, reachKm) {
    const [a, b] = ends.map(vector);
    const normal = cross(a, b);
    const pole = normal.map((part) => part / Math.hypot(...normal));
    this.#axes = [a, cross(pole, a), pole];
    this.ends = ends;
    this.lengthKm = RADIUS_KM * Math.atan2(Math.hypot(...normal), dot(a, b));
    this.reachKm = reachKm || Number((this.lengthKm / 10).toPrecision(1));
  }

  /** How far along the line a place lies; null outside the band. */
  alongKm(place) {
    const [at, [start, heading, pole]] = [vector(place), this.#axes];
    if (!(Math.abs(Math.asin(dot(at, pole))) * RADIUS_KM <= this.reachKm)) return null;
    const km = RADIUS_KM * Math.atan2(dot(at, heading), dot(at, start));
    return km >= 0 && km <= this.lengthKm ? km : null;
  }

  get features() {
    const edge = (side) =>
      Array.from({ length: EDGE_POINTS + 1 }, (_, step) =>
        this.#position((step * this.lengthKm) / EDGE_POINTS, side * this.reachKm),
      );
    const ring = [...edge(1), ...edge(-1).reverse(), edge(1)[0]];
    return [
      feature(
        { type: "Polygon", coordinates: [ring] },
        { tone: "text", opacity: 0.05, width: 0.8, dash: true },
      ),
      feature({ type: "LineString", coordinates: edge(0) }, { tone: "text", width: 1.2 }),
      ...this.ends.map((end, index) => point(end, { tone: "text", size: 2, label: "AB"[index], gap: 16 })),
    ];
  }

  #position(alongKm, acrossKm) {
    const [along, across] = [alongKm / RADIUS_KM, acrossKm / RADIUS_KM];
    const shares = [Math.cos(along) * Math.cos(across), Math.sin(along) * Math.cos(across), Math.sin(across)];
    const [x, y, z] = [0, 1, 2].map((part) =>
      dot(
        shares,
        this.#axes.map((axis) => axis[part]),
      ),
    );
    return [Math.atan2(y, x) / RADIANS, Math.asin(z) / RADIANS];
  }
}
