// The words on a map.
import { cssColour, pageScale } from "../dom.js";
import { copiesInView } from "./canvas.js";
import { toUnit, wrapLongitude } from "./projections.js";

const CHARACTER_PX = 6;

/** A mark for a line's label, at the edge of the view, where lines that cross have parted. */
export function lineMark({ positions, properties }, index, projection, view) {
  const { size, left, top, width, height, margin } = view;
  const unit = pageScale();
  const room = (String(properties.label).length * CHARACTER_PX + 45) * unit;
  const inner = L.bounds(
    [margin.x + 50, margin.y + 50 * unit],
    [width - margin.x - room, height - margin.y - 60 * unit],
  );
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

/** Writes the labels of the marks, leaving out any that would cover an earlier one. */
export function writeLabels(context, marks) {
  const height = 11 * pageScale();
  Object.assign(context, {
    lineWidth: 3,
    lineJoin: "round",
    textBaseline: "middle",
    strokeStyle: cssColour("land"),
  });
  context.font = `${height}px ${getComputedStyle(document.body).fontFamily}`;
  const [strong, faint] = [cssColour("text"), cssColour("muted")];
  const written = [];
  for (const { x, y, radius, properties } of marks) {
    const start = x + radius * 1.2 + (properties.gap ?? 3);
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
