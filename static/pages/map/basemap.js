// Land, rivers, borders, towns and a graticule, painted from files that the server itself holds.
import { cssColour, pageScale } from "../dom.js";
import { getJson } from "../http.js";
import { CanvasLayer, copiesInView } from "./canvas.js";
import { featuresOf, partsOf } from "./geojson.js";
import { paintRelief, paintTowns, Pieces } from "./pieces.js";
import { drawable, outline, toUnit, wrapLongitude } from "./projections.js";
import { multiples } from "../plot/scales.js";

const GRATICULE_STEPS_DEG = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60];
const GRATICULE_SPACING_PX = 130;
const DETAIL_PX = 1.5;
// Each kind of line, with its colour and width.
const STROKES = [
  ["rivers", "river", 0.9],
  ["states", "border", 0.8],
  ["borders", "border", 1.4],
  ["coast", "coast", 0.8],
];

function project(projection, line) {
  const points = drawable(projection, line).map((position) => toUnit(projection, position));
  return { points, bounds: L.bounds(points) };
}

function linesIn(piece, projection) {
  if (piece.projection !== projection) {
    const kinds = Object.entries(piece.lines).map(([kind, lines]) => [
      kind,
      lines.map((line) => project(projection, line)),
    ]);
    Object.assign(piece, { projection, projected: Object.fromEntries(kinds) });
  }
  return piece.projected;
}

/** Adds the lines that are in view to the context's path, without detail finer than the screen's. */
function trace(context, lines, view, copy, detail) {
  const { size, top, width, height } = view;
  const left = view.left - copy * size;
  const visible = L.bounds([left / size, top / size], [(left + width) / size, (top + height) / size]);
  for (const { points, bounds } of lines) {
    if (!visible.intersects(bounds)) continue;
    let [lastX, lastY] = [points[0].x * size - left, points[0].y * size - top];
    context.moveTo(lastX, lastY);
    for (const point of points) {
      const x = point.x * size - left;
      const y = point.y * size - top;
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < detail) continue;
      context.lineTo((lastX = x), (lastY = y));
    }
  }
}

function degrees(value, sides) {
  const size = Number(Math.abs(value).toFixed(3));
  return `${size}°${size % 180 ? sides[Number(value < 0)] : ""}`;
}

export class Basemap {
  #map;
  #layer;
  #pieces;
  #world = { lines: {} };

  constructor(map, { land, borders, pieces }) {
    this.#map = map;
    this.#pieces = new Pieces(map, pieces, () => this.repaint());
    this.#layer = new CanvasLayer((context, view) => this.#paint(context, view), { pane: "land" }).addTo(
      map.leaflet,
    );
    this.loaded = Promise.all([getJson(land), getJson(borders)]).then((files) => this.#take(...files));
  }

  repaint() {
    this.#layer.repaint();
  }

  #take(land, borders) {
    const rings = featuresOf(land).flatMap(({ geometry }) => partsOf(geometry, "Polygon").flat());
    const lines = {
      land: rings,
      coast: rings.flatMap(outline),
      borders: featuresOf(borders).flatMap(({ geometry }) => partsOf(geometry, "LineString")),
    };
    this.#world = { lines };
    this.repaint();
  }

  #paint(context, view) {
    const { projection, leaflet } = this.#map;
    const pieces = this.#pieces.inView(view);
    const path = (kind) => {
      // To skip a point on a piece's edge would open a crack between it and the next.
      const detail = pieces.length && kind === "land" ? 0 : DETAIL_PX;
      context.beginPath();
      for (const copy of copiesInView(projection, view))
        for (const piece of pieces.length ? pieces : [this.#world])
          trace(context, linesIn(piece, projection)[kind] ?? [], view, copy, detail);
    };
    path("land");
    context.fillStyle = cssColour("land");
    context.fill("evenodd");
    context.save();
    context.globalCompositeOperation = "source-atop";
    paintRelief(context, pieces, this.#map, view);
    context.restore();
    for (const [kind, colour, width] of STROKES) {
      path(kind);
      Object.assign(context, { strokeStyle: cssColour(colour), lineWidth: pieces.length ? width : 0.8 });
      context.stroke();
    }
    context.save();
    paintTowns(context, pieces, projection, view);
    context.restore();
    leaflet.getContainer().dataset.pieces = this.#pieces.loading ? "loading" : pieces.length;
    context.lineWidth = 0.8;
    context.strokeStyle = cssColour("graticule");
    context.fillStyle = cssColour("muted");
    context.font = `${10 * pageScale()}px ${getComputedStyle(document.body).fontFamily}`;
    const step = GRATICULE_STEPS_DEG.find((each) => (each / 360) * view.size >= GRATICULE_SPACING_PX) ?? 60;
    context.beginPath();
    if (projection.repeats) this.#mercatorGraticule(context, view, step);
    else this.#polarGraticule(context, view, Math.min(step, 30));
    context.stroke();
  }

  #mercatorGraticule(context, { size, left, top, width, height, margin }, step) {
    const { projection } = this.#map;
    const [first, last] = [
      [left, top + height],
      [left + width, top],
    ].map((corner) => this.#map.leaflet.unproject(corner));
    context.textAlign = "left";
    for (const longitude of multiples(step, first.lng, last.lng)) {
      const x = toUnit(projection, [longitude, 0]).x * size - left;
      context.moveTo(x, 0);
      context.lineTo(x, height);
      context.fillText(degrees(wrapLongitude(longitude), "EW"), x + 3, margin.y + 12 * pageScale());
    }
    context.textAlign = "right";
    for (const latitude of multiples(Math.min(step, 30), Math.max(first.lat, -85), Math.min(last.lat, 85))) {
      const y = toUnit(projection, [0, latitude]).y * size - top;
      context.moveTo(0, y);
      context.lineTo(width, y);
      const clearOfControls = Math.abs(y - height / 2) < height / 2 - margin.y - 50 * pageScale();
      if (clearOfControls) context.fillText(degrees(latitude, "NS"), width - margin.x - 4, y - 3);
    }
  }

  #polarGraticule(context, { size, left, top, width, height }, step) {
    const { projection } = this.#map;
    const [x, y] = [size / 2 - left, size / 2 - top];
    const pixelsPerDegree = size / 360;
    const middle = Math.hypot(x - width / 2, y - height / 2);
    const reach = Math.hypot(width, height) / 2;
    const towardsMiddle = middle > reach / 2 ? Math.atan2(height / 2 - y, width / 2 - x) : Math.PI / 2;
    for (const fromPole of multiples(
      step,
      Math.max(step, (middle - reach) / pixelsPerDegree),
      Math.min(180, (middle + reach) / pixelsPerDegree),
    )) {
      const radius = fromPole * pixelsPerDegree;
      context.moveTo(x + radius, y);
      context.arc(x, y, radius, 0, 2 * Math.PI);
      const latitude = Math.sign(projection.pole) * (90 - fromPole);
      context.fillText(
        degrees(latitude, "NS"),
        x + radius * Math.cos(towardsMiddle) + 3,
        y + radius * Math.sin(towardsMiddle) - 3,
      );
    }
    for (const longitude of multiples(30, -180, 179)) {
      const rim = toUnit(projection, [longitude, -projection.pole]);
      context.moveTo(x, y);
      context.lineTo(rim.x * size - left, rim.y * size - top);
    }
  }
}
