// Azimuth residuals: at an array, a wedge from each true direction to the one that it reads.
import { cssColour, pageScale } from "../dom.js";
import { toUnit } from "./projections.js";

const WEDGE_PX = 36;
// A rose is all wedges, and at their full length would hide a continent.
const ROSE_PX = 24;
// Of arrays that lie closer than this, only the first is drawn in full.
const SPACING_PX = 105;
const RADIANS = Math.PI / 180;

export const wedgeLength = ({ wedges }) => (wedges.length > 1 ? ROSE_PX : WEDGE_PX) * pageScale();

/** The way north on the screen, as a canvas counts angles. */
function northAt([longitude, latitude], projection) {
  const [a, b] = [-1e-3, 1e-3].map((step) => toUnit(projection, [longitude, latitude + step]));
  return projection.repeats ? -Math.PI / 2 : Math.atan2(b.y - a.y, b.x - a.x);
}

/** Paints the wedges of the marks that have room, and gives those that have none. */
export function paintWedges(context, marks, projection) {
  const spacing = SPACING_PX * pageScale();
  const [drawn, crowded] = [[], new Set()];
  for (const mark of marks) {
    if (drawn.some(({ x, y }) => Math.hypot(x - mark.x, y - mark.y) < spacing)) crowded.add(mark);
    else drawn.push(mark);
  }
  if (!drawn.length) return crowded;
  const [colour, faint] = [cssColour(drawn[0].properties.tone), cssColour("muted")];
  context.save();
  context.fillStyle = colour;
  for (const { x, y, position, properties } of drawn) {
    const [north, length] = [northAt(position, projection), wedgeLength(properties)];
    const ray = (angle) => new Path2D(`M${x},${y}l${length * Math.cos(angle)},${length * Math.sin(angle)}`);
    for (const [azimuth, residual] of properties.wedges) {
      const [from, to] = [azimuth, azimuth + residual].map((degrees) => north + degrees * RADIANS);
      context.beginPath();
      context.moveTo(x, y);
      context.arc(x, y, length, from, to, residual < 0);
      context.globalAlpha = 0.4;
      context.fill();
      Object.assign(context, { globalAlpha: 1, strokeStyle: faint, lineWidth: 0.8 });
      context.setLineDash([3, 2]);
      context.stroke(ray(from));
      Object.assign(context, { strokeStyle: colour, lineWidth: 1.3 });
      context.setLineDash([]);
      context.stroke(ray(to));
    }
  }
  context.restore();
  return crowded;
}
