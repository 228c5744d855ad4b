// Every point of a map, on one canvas. What is selected goes on a second, so that selecting is quick.
import { cssColour, pageScale } from "../dom.js";
import { symbolPath } from "../symbols.js";
import { CanvasLayer, copiesInView } from "./canvas.js";
import { lineMark, writeLabels } from "./labels.js";
import { toUnit, wrapLongitude } from "./projections.js";
import { Sprites } from "./sprites.js";
import { paintWedges } from "./wedges.js";

const DEFAULT_SIZE_PX = 4.5;
// Beyond this many points in view, only the largest in each small cell is painted.
const CROWD = 4000;
const CELL_PX = 5;
const MOST_LABELS = 150;
const HIT_MARGIN_PX = 3;
const EQUATOR_KM = 40075;
// A symbol would hide much of a region that is smaller than this.
const SMALL_REGION_PX = 22;
const CLEAR_PX = 45;

const sizeOf = ({ properties }) => properties.size ?? DEFAULT_SIZE_PX;

/** The mark of a place that has a region of `region_km` about it: a ring outside a small one, else as it is. */
function clearOfRegion(mark, { size }, { repeats }) {
  const { properties, position } = mark;
  if (!properties.region_km) return mark;
  const stretch = repeats ? Math.cos((position[1] * Math.PI) / 180) : 1;
  const reach = (properties.region_km * size) / EQUATOR_KM / stretch;
  // Labels keep off it too, or off the middle of a large one.
  const clear = Math.min(Math.max(reach + 5, 14 * pageScale()), CLEAR_PX * pageScale());
  if (reach > SMALL_REGION_PX * pageScale()) return { ...mark, clear };
  const ring = { ...properties, symbol: "circle", hollow: true, gap: 3 };
  return { ...mark, clear, radius: Math.round(Math.max(reach + 5, 9 * pageScale())), properties: ring };
}

function labelled(marks) {
  const found = marks.filter(({ properties }) => properties.label);
  return found.length > MOST_LABELS ? [] : found.reverse();
}

export class PointCanvas {
  #map;
  #canvas;
  #highlights;
  #layers = new Map();
  #sprites = new Sprites();
  #painted = [];
  #corner = L.point(0, 0);

  constructor(map) {
    this.#map = map;
    const canvas = (paint) => new CanvasLayer(paint, { pane: "points" }).addTo(map.leaflet);
    this.#canvas = canvas((context, view) => this.#paint(context, view));
    this.#highlights = canvas((context, view) => this.#highlight(context, view));
  }

  /** `points` have a `position` and `properties`; `lines` are labelled wherever they are in view. */
  set(name, { points, lines, order }) {
    if (!points.length && !lines.length) return this.delete(name);
    points.sort((a, b) => sizeOf(b) - sizeOf(a));
    const layers = this.#layers.set(name, { points, lines, order, shrink: 1 });
    this.#layers = new Map([...layers].sort(([, a], [, b]) => a.order - b.order));
    this.#repaint();
  }

  delete(name) {
    if (this.#layers.delete(name)) this.#repaint();
  }

  /** Paints again, after the points' properties have changed in place. */
  refresh() {
    this.#repaint();
  }

  showSelection() {
    this.#highlights.repaint();
  }

  restyle() {
    this.#sprites.clear();
    this.#repaint();
  }

  /** The topmost painted point under a place, with the place where it is painted. */
  at(latlng) {
    const { x, y } = this.#map.leaflet.project(latlng).subtract(this.#corner);
    const within = (margin) =>
      this.#painted.findLast((mark) => Math.hypot(mark.x - x, mark.y - y) <= mark.radius + margin);
    const mark = within(0) ?? within(HIT_MARGIN_PX);
    return (
      mark && {
        properties: mark.properties,
        latlng: this.#map.leaflet.unproject(this.#corner.add([mark.x, mark.y])),
      }
    );
  }

  #repaint() {
    this.#canvas.repaint();
    this.#highlights.repaint();
  }

  #paint(context, view) {
    const layers = [...this.#layers.values()];
    const { projection } = this.#map;
    const marks = layers.map((layer) =>
      this.#thinned(layer, view).map((mark) => clearOfRegion(mark, view, projection)),
    );
    this.#corner = L.point(view.left, view.top);
    this.#painted = marks.flat();
    const arrays = this.#painted.filter(({ properties }) => properties.wedges);
    // Wedges lie over the muted marks, such as a network's stations, and under the rest.
    const { true: behind = [], false: before = [] } = arrays.length
      ? Object.groupBy(this.#painted, ({ properties }) => properties.tone === "muted")
      : { false: this.#painted };
    this.#sprites.stamp(context, behind);
    const crowded = paintWedges(context, arrays, projection);
    this.#sprites.stamp(context, before);
    const onLines = layers.flatMap(({ lines }) => lines.flatMap((line) => lineMark(line, projection, view)));
    const named = marks.toReversed().flatMap(labelled);
    const [strong, faint] = [true, false].map((wanted) =>
      named.filter(({ properties }) => !properties.wedges && (properties.tone !== "muted") === wanted),
    );
    const inOrder = [...arrays.filter((mark) => !crowded.has(mark)), ...strong, ...onLines, ...faint];
    writeLabels(
      context,
      inOrder,
      view,
      this.#painted.filter(({ clear }) => clear),
    );
  }

  #highlight(context, view) {
    if (!this.#map.hasSelection) return;
    const marks = [...this.#layers.values()].flatMap((layer) =>
      this.#marks(layer, view, ({ properties }) => this.#map.isSelected(properties)),
    );
    const ringed = marks.map((mark) => ({ ...mark, radius: mark.radius * 1.25 + 3 }));
    this.#sprites.stamp(context, marks);
    context.strokeStyle = cssColour("text");
    context.lineWidth = 1.8;
    for (const { x, y, radius } of ringed)
      context.stroke(new Path2D(symbolPath("circle", radius, Math.round(x), Math.round(y))));
    writeLabels(context, labelled(marks), view);
  }

  /** The layer's marks, smaller and fewer where there are many. */
  #thinned(layer, view) {
    let inView = 0;
    this.#marks(layer, view, () => void inView++);
    layer.shrink = Math.max(0.5, Math.min(1, (CROWD / 4 / inView) ** 0.2));
    // Those that are `faded` lie under the rest, and take only the cells that the rest leave.
    const inLayers = (wanted) => {
      const front = this.#marks(layer, view, (each, x, y) => !each.properties.faded && wanted(x, y));
      return this.#marks(layer, view, (each, x, y) => each.properties.faded && wanted(x, y)).concat(front);
    };
    if (inView <= CROWD) return inLayers(() => true);
    const cell = CELL_PX * pageScale();
    const columns = Math.ceil(view.width / cell);
    const taken = new Uint8Array(columns * Math.ceil(view.height / cell));
    return inLayers((x, y) => {
      const index = Math.floor(y / cell) * columns + Math.floor(x / cell);
      return !taken[index] && (taken[index] = 1);
    });
  }

  /** The points in view that are `wanted`, largest first so that small ones lie on top. */
  #marks(layer, view, wanted) {
    const { size, left, top, width, height } = view;
    const { points } = layer;
    const places = this.#placesOf(layer);
    const scale = pageScale() * layer.shrink;
    const marks = [];
    for (const copy of copiesInView(this.#map.projection, view)) {
      for (let index = 0; index < points.length; index++) {
        const x = (places[2 * index] + copy) * size - left;
        const y = places[2 * index + 1] * size - top;
        if (x < 0 || x >= width || y < 0 || y >= height || !wanted(points[index], x, y)) continue;
        marks.push({
          x,
          y,
          radius: Math.round(2 * sizeOf(points[index]) * scale) / 2,
          position: points[index].position,
          properties: points[index].properties,
        });
      }
    }
    return marks;
  }

  #placesOf(layer) {
    const { projection } = this.#map;
    if (layer.projection !== projection) {
      layer.projection = projection;
      layer.places = new Float64Array(2 * layer.points.length);
      layer.points.forEach(({ position }, index) => {
        const { x, y } = toUnit(projection, [wrapLongitude(position[0]), position[1]]);
        layer.places[2 * index] = x;
        layer.places[2 * index + 1] = y;
      });
    }
    return layer.places;
  }
}
