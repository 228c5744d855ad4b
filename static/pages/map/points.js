// Every point and label of a map, on one canvas.
import { cssColour, pageScale } from "../dom.js";
import { symbolPath } from "../symbols.js";
import { CanvasLayer, copiesInView } from "./canvas.js";
import { toUnit, wrapLongitude } from "./projections.js";

const DEFAULT_SIZE_PX = 4.5;
// Beyond this many points in view, one that a larger one would hide is not painted.
const CROWD = 4000;
const MAX_LABELS = 150;
const HIT_MARGIN_PX = 3;

const sizeOf = ({ properties }) => properties.size ?? DEFAULT_SIZE_PX;

export class PointCanvas {
  #map;
  #canvas;
  #layers = new Map();
  #sprites = new Map();
  #painted = [];
  #corner = L.point(0, 0);

  constructor(map) {
    this.#map = map;
    this.#canvas = new CanvasLayer((context, view) => this.#paint(context, view), { pane: "points" }).addTo(
      map.leaflet,
    );
  }

  /** `points` have a `position` and `properties`; `lines` are labelled wherever they are in view. */
  set(name, { points, lines, order }) {
    points.sort((a, b) => sizeOf(b) - sizeOf(a));
    this.#layers.set(name, { points, lines, order });
    this.repaint();
  }

  delete(name) {
    this.#layers.delete(name);
    this.repaint();
  }

  repaint() {
    this.#canvas.repaint();
  }

  restyle() {
    this.#sprites.clear();
    this.repaint();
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

  #paint(context, view) {
    const layers = [...this.#layers.values()].sort((a, b) => a.order - b.order);
    const scale = pageScale();
    this.#corner = L.point(view.left, view.top);
    this.#painted = layers.flatMap((layer) => this.#marks(layer, view, scale));
    for (const { x, y, radius, properties } of this.#painted) {
      const sprite = this.#sprite(properties, radius);
      const side = sprite.width / devicePixelRatio;
      context.drawImage(sprite, Math.round(x) - side / 2, Math.round(y) - side / 2, side, side);
    }
    const selected = this.#painted.filter(({ properties }) => this.#map.isSelected(properties));
    context.strokeStyle = cssColour("text");
    context.lineWidth = 1.8;
    for (const { x, y, radius } of selected)
      context.stroke(new Path2D(symbolPath("circle", radius * 1.25 + 3, Math.round(x), Math.round(y))));
    const onLines = layers.flatMap(({ lines }) =>
      lines.flatMap((line, index) => this.#anchor(line, index, view)),
    );
    this.#label(context, [...selected, ...this.#painted.toReversed(), ...onLines], scale);
  }

  /** The layer's points that the view shows, largest first so that small ones lie on top. */
  #marks(layer, view, scale) {
    const { projection } = this.#map;
    const { points } = layer;
    if (layer.projection !== projection) {
      layer.projection = projection;
      layer.places = new Float64Array(2 * points.length);
      points.forEach(({ position: [longitude, latitude] }, index) => {
        const { x, y } = toUnit(projection, [wrapLongitude(longitude), latitude]);
        layer.places[2 * index] = x;
        layer.places[2 * index + 1] = y;
      });
    }
    const { size, left, top, width, height } = view;
    const { places } = layer;
    const eachInView = (visit) => {
      for (const copy of copiesInView(projection, view)) {
        for (let index = 0; index < points.length; index++) {
          const x = (places[2 * index] + copy) * size - left;
          const y = places[2 * index + 1] * size - top;
          if (x >= 0 && x < width && y >= 0 && y < height) visit(points[index], x, y);
        }
      }
    };
    let inView = 0;
    eachInView(() => inView++);
    const crowded = inView > CROWD;
    const shrink = Math.max(0.45, Math.min(1, (CROWD / 4 / inView) ** 0.2));
    const cell = 4 * scale;
    const columns = Math.ceil(width / cell);
    const taken = new Uint8Array(crowded ? columns * Math.ceil(height / cell) : 0);
    const marks = [];
    eachInView((point, x, y) => {
      if (crowded) {
        const index = Math.floor(y / cell) * columns + Math.floor(x / cell);
        if (taken[index] && !this.#map.isSelected(point.properties)) return;
        taken[index] = 1;
      }
      marks.push({
        x,
        y,
        radius: Math.round(2 * sizeOf(point) * scale * shrink) / 2,
        properties: point.properties,
      });
    });
    return marks;
  }

  #sprite({ symbol = "circle", tone = "accent", hollow = false, opacity = 0.88 }, radius) {
    const name = `${symbol} ${tone} ${hollow} ${opacity} ${radius}`;
    if (!this.#sprites.has(name)) {
      const half = Math.ceil(radius * 1.4 + 2);
      const sprite = document.createElement("canvas");
      sprite.width = sprite.height = Math.ceil(2 * half * devicePixelRatio);
      const context = sprite.getContext("2d");
      const path = new Path2D(symbolPath(symbol, radius));
      context.translate(sprite.width / 2, sprite.height / 2);
      context.scale(devicePixelRatio, devicePixelRatio);
      context.strokeStyle = cssColour(hollow ? tone : "surface");
      context.lineWidth = hollow ? 1.4 : Math.min(1.6, radius / 3);
      context.stroke(path);
      context.globalAlpha = hollow ? 0.1 : opacity;
      context.fillStyle = cssColour(tone);
      context.fill(path);
      this.#sprites.set(name, sprite);
    }
    return this.#sprites.get(name);
  }

  /** A place on the visible part of a line, towards the map's edge where lines that cross have parted. */
  #anchor({ positions, properties }, index, view) {
    const { size, left, top, width, height, margin } = view;
    const inner = L.bounds([margin.x + 50, margin.y + 45], [width - margin.x - 110, height - margin.y - 60]);
    const { projection } = this.#map;
    const places = positions.map(([longitude, latitude]) =>
      toUnit(projection, [wrapLongitude(longitude), latitude]),
    );
    const ends = copiesInView(projection, view).flatMap((copy) => {
      const line = places.map(({ x, y }) => L.point((x + copy) * size - left, y * size - top));
      const legs = line.slice(1).map((end, leg) => [line[leg], end]);
      return legs
        .filter(([a, b]) => a.distanceTo(b) < size / 8)
        .flatMap(([a, b]) => L.LineUtil.clipSegment(a, b, inner, false, false) || []);
    });
    const end = ends.at(index % 2 ? 0 : -1);
    return end ? [{ x: end.x, y: end.y, radius: 0, properties }] : [];
  }

  /** Writes the labels that fit without covering an earlier one. */
  #label(context, marks, scale) {
    const height = 11 * scale;
    Object.assign(context, {
      lineWidth: 3,
      lineJoin: "round",
      textBaseline: "middle",
      strokeStyle: cssColour("land"),
    });
    context.font = `${height}px ${getComputedStyle(document.body).fontFamily}`;
    const [strong, faint] = [cssColour("text"), cssColour("muted")];
    const labelled = marks.filter(({ properties }) => properties.label);
    const written = [];
    for (const { x, y, radius, properties } of labelled) {
      if (labelled.length > MAX_LABELS && radius && !this.#map.isSelected(properties)) continue;
      if (written.length > MAX_LABELS) return;
      const start = x + radius * 1.2 + 3;
      const box = L.bounds(
        [start - 2, y - height / 2],
        [start + context.measureText(properties.label).width + 2, y + height / 2],
      );
      if (written.some((other) => other.overlaps(box))) continue;
      written.push(box);
      context.fillStyle = radius && properties.tone !== "muted" ? strong : faint;
      context.strokeText(properties.label, start, y);
      context.fillText(properties.label, start, y);
    }
  }
}
