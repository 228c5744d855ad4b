// Mercator, which repeats east and west but ends short of the poles, and a view from above each pole.

const RADIANS = Math.PI / 180;
const RADIUS_M = 6378137;
const POLAR_STEP_DEG = 1;

/** Azimuthal equidistant about one pole, with north up along `meridian`. The other pole is its rim. */
function polar(sign, meridian) {
  const half = Math.PI * RADIUS_M;
  const projection = {
    bounds: L.bounds([-half, -half], [half, half]),
    project({ lat, lng }) {
      const radius = (90 - sign * lat) * RADIANS * RADIUS_M;
      const turn = (lng - meridian) * RADIANS;
      return L.point(radius * Math.sin(turn), -sign * radius * Math.cos(turn));
    },
    unproject({ x, y }) {
      const fromPole = Math.min(Math.hypot(x, y) / RADIUS_M / RADIANS, 180);
      return L.latLng(sign * (90 - fromPole), wrapLongitude(meridian + Math.atan2(x, -sign * y) / RADIANS));
    },
  };
  const transformation = L.transformation(0.5 / half, 0.5, -0.5 / half, 0.5);
  return L.extend({}, L.CRS.Earth, { projection, transformation, wrapLng: undefined });
}

export const PROJECTION_LABELS = {
  world: "Mercator",
  north: "From the North Pole",
  south: "From the South Pole",
};
export const MERCATOR = { name: "world", crs: L.CRS.EPSG3857, repeats: true };

export function projectionNamed(name, meridian) {
  const sign = { north: 1, south: -1 }[name];
  return sign ? { name, crs: polar(sign, meridian), pole: 90 * sign } : MERCATOR;
}

export const wrapLongitude = (longitude) => longitude - 360 * Math.floor((longitude + 180) / 360);

/** A place in the unit square that the projection's world fills. */
export function toUnit({ crs }, [longitude, latitude]) {
  return crs.transformation.transform(crs.project({ lat: latitude, lng: longitude }), 1);
}

/** A line whose longitudes run on past ±180° instead of jumping. A ring's edge may span the whole map. */
export function unwrapped(line, isRing) {
  let shift = 0;
  return line.map(([longitude, latitude], index) => {
    const jump = longitude - (line[index - 1] ?? line[0])[0];
    const spansMap = isRing && Math.abs(jump) === 360;
    if (Math.abs(jump) > 180 && !spansMap) shift -= 360 * Math.round(jump / 360);
    return [longitude + shift, latitude];
  });
}

/** The line as this projection must be given it: on a polar view, parallels are not straight. */
export function drawable(projection, line) {
  if (projection.repeats) return line;
  return line.flatMap((end, index) => {
    const start = line[index - 1] ?? end;
    const steps = Math.max(1, Math.ceil(Math.abs(end[0] - start[0]) / POLAR_STEP_DEG));
    return Array.from({ length: steps }, (_, step) =>
      [0, 1].map((axis) => start[axis] + ((end[axis] - start[axis]) * (step + 1)) / steps),
    );
  });
}

/** The stretches of a ring that are true boundary, not cuts along the 180th meridian or a pole. */
export function outline(ring) {
  const stretches = [[ring[0]]];
  for (let index = 1; index < ring.length; index++) {
    const [start, end] = [ring[index - 1], ring[index]];
    const along = (axis, limit) => Math.abs(start[axis] + end[axis]) > 2 * limit - 1e-6;
    if (along(0, 180) || along(1, 90)) stretches.push([]);
    stretches.at(-1).push(ring[index]);
  }
  return stretches.filter((stretch) => stretch.length > 1);
}

/** The line with each of its legs drawn along the great circle. */
export function geodesic(line) {
  const vectors = line.map(([longitude, latitude]) => {
    const [lon, lat] = [longitude * RADIANS, latitude * RADIANS];
    return [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
  });
  return vectors.flatMap((end, index) => {
    if (!index) return [line[0]];
    const start = vectors[index - 1];
    const arc = Math.acos(
      Math.min(
        1,
        Math.max(
          -1,
          start.reduce((sum, part, axis) => sum + part * end[axis], 0),
        ),
      ),
    );
    const steps = Math.ceil(arc / RADIANS);
    return Array.from({ length: steps }, (_, step) => {
      const along = (arc * (step + 1)) / steps;
      const [x, y, z] = start.map((part, axis) => part * Math.sin(arc - along) + end[axis] * Math.sin(along));
      return [Math.atan2(y, x) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS];
    });
  });
}
