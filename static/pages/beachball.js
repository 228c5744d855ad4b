// The lower half of the focal sphere, in equal area, with north up. Vectors are north, east and down.

const STEPS = 32;
const radians = (degrees) => (degrees * Math.PI) / 180;

/** Where a ray that points downward lies, as x to the right and y down the page. */
function project([north, east, down], radius) {
  const scale = radius / Math.sqrt(1 + Math.max(down, 0));
  return [east * scale, -north * scale];
}

/** The place of a ray; one that leaves upward is drawn at its opposite. The angle is from straight down. */
export function rayPlace(azimuth, takeoff, radius) {
  const [phi, i] =
    takeoff > 90 ? [azimuth + 180, 180 - takeoff].map(radians) : [azimuth, takeoff].map(radians);
  return project([Math.sin(i) * Math.cos(phi), Math.sin(i) * Math.sin(phi), Math.cos(i)], radius);
}

function normalAndSlip(mechanism) {
  const [[sinS, cosS], [sinD, cosD], [sinR, cosR]] = mechanism
    .map(radians)
    .map((a) => [Math.sin(a), Math.cos(a)]);
  return [
    [-sinD * sinS, sinD * cosS, -cosD],
    [cosR * cosS + cosD * sinR * sinS, cosR * sinS - cosD * sinR * cosS, -sinR * sinD],
  ];
}

/** Half a turn from one unit vector, through another at right angles to it. */
function halfTurn(from, through, radius) {
  return Array.from({ length: STEPS + 1 }, (_, step) => {
    const [cos, sin] = [Math.cos((Math.PI * step) / STEPS), Math.sin((Math.PI * step) / STEPS)];
    const ray = from.map((part, axis) => part * cos + through[axis] * sin);
    return project(ray, radius).map((value) => value.toFixed(2));
  });
}

/** The trace of the plane with this normal, and the part of the rim that the normal faces. */
function bounds([north, east, down], radius) {
  const level = Math.hypot(north, east);
  const [x, y] = level > 1e-9 ? [north / level, east / level] : [1, 0];
  return [
    halfTurn([-y, x, 0], [-down * x, -down * y, level], radius),
    halfTurn([y, -x, 0], [x, y, 0], radius),
  ];
}

/** Path data of both nodal planes of a strike, dip and rake. */
export function planesPath(mechanism, radius) {
  return normalAndSlip(mechanism)
    .map((vector) => `M${bounds(vector, radius)[0].join("L")}`)
    .join("");
}

/**
 * Path data of the quadrants whose first motion is up, to be filled by the even-odd rule: they are the whole
 * disc, less what lies on the positive side of one plane only.
 */
export function compressionPath(mechanism, radius) {
  return [...normalAndSlip(mechanism), [0, 0, 1]]
    .map((vector) => `M${bounds(vector, radius).flat().join("L")}z`)
    .join("");
}
