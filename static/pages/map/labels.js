// The words on a map.
import { cssColour, pageScale } from "../dom.js";
import { copiesInView } from "./canvas.js";
import { toUnit, wrapLongitude } from "./projections.js";
import { wedgeLength } from "./wedges.js";

const CHARACTER_PX = 6;
const STEP_PX = 25;

/** A mark for a line's label. Its `places` lie along the line, first those far from the middle of the view. */
export function lineMark({ positions, properties }, projection, view) {
  const { size, left, top, width, height, margin } = view;
  const unit = pageScale();
  const half = (String(properties.label).length * CHARACTER_PX * unit) / 2;
  const inner = L.bounds(
    [margin.x + half + 8, margin.y + 50 * unit],
    [width - margin.x - half - 8, height - margin.y - 45 * unit],
  );
  const points = positions.map(([longitude, latitude]) =>
    toUnit(projection, [wrapLongitude(longitude), latitude]),
  );
  const places = copiesInView(projection, view).flatMap((copy) => {
    const line = points.map(({ x, y }) => L.point((x + copy) * size - left, y * size - top));
    return line.slice(1).flatMap((end, leg) => {
      const part = line[leg].distanceTo(end) < size / 8 && L.LineUtil.clipSegment(line[leg], end, inner);
      if (!part) return [];
      const steps = Math.ceil(part[0].distanceTo(part[1]) / STEP_PX);
      const along = part[1].subtract(part[0]);
      return Array.from({ length: steps }, (_, step) => part[0].add(along.multiplyBy(step / steps)));
    });
  });
  const middle = L.point(width / 2, height / 2);
  places.sort((a, b) => b.distanceTo(middle) - a.distanceTo(middle));
  return places.length ? [{ places, properties }] : [];
}

/** Where a label may start: along its line, or on any side of its point. */
function startsOf({ x, y, radius, places, properties }, width, height, view) {
  if (places) return places.map((place) => [place.x - width / 2, place.y]);
  const gap = radius * 1.2 + (properties.gap ?? 3);
  if (!properties.wedges) return [x + gap, x - gap - width].map((start) => [start, y]);
  // Above or below, whichever is nearer once the wedges on that side are cleared.
  const northings = properties.wedges.map(([azimuth]) => Math.cos((azimuth * Math.PI) / 180));
  const clearance = (side) =>
    Math.max(gap, ...northings.map((northing) => -side * northing * wedgeLength(properties)));
  const [left, right] = [view.margin.x + 2, view.width - view.margin.x - 2];
  const start =
    x < left || x > right ? x - width / 2 : Math.min(Math.max(x - width / 2, left), right - width);
  return [-1, 1]
    .sort((a, b) => clearance(a) - clearance(b))
    .map((side) => [start, y + side * (clearance(side) + height * 0.8)]);
}

/** Writes each mark's label at the first of its places that is free, if it has one. `sources` stay in sight. */
export function writeLabels(context, marks, view, sources = []) {
  const height = 11 * pageScale();
  Object.assign(context, {
    lineWidth: 5,
    lineJoin: "round",
    textBaseline: "middle",
    strokeStyle: cssColour("land"),
  });
  context.font = `${height}px ${getComputedStyle(document.body).fontFamily}`;
  const colours = {};
  const [written, named] = [[], new Set()];
  for (const mark of marks) {
    const { label, tone = "accent", wedges } = mark.properties;
    // Two layers may hold one station.
    const name = `${label} ${Math.round(mark.x)} ${Math.round(mark.y)}`;
    if (named.has(name)) continue;
    named.add(name);
    const { width } = context.measureText(label);
    const boxAt = ([x, y]) => L.bounds([x - 2, y - height / 2 - 1], [x + width + 2, y + height / 2 + 1]);
    const kept = sources
      .filter((source) => source !== mark)
      .map(({ x, y, clear }) => L.bounds([x - clear, y - clear], [x + clear, y + clear]));
    const start = startsOf(mark, width, height, view).find(
      (place) => ![...kept, ...written].some((other) => other.overlaps(boxAt(place))),
    );
    if (!start) continue;
    written.push(boxAt(start));
    const colour = mark.places || wedges || tone === "muted" || tone === "earth" ? tone : "text";
    context.fillStyle = colours[colour] ??= cssColour(colour);
    context.strokeText(label, ...start);
    context.fillText(label, ...start);
  }
}
