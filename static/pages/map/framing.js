// Choosing the projection, centre and zoom that show a set of places.
import { MERCATOR, projectionNamed, toUnit, wrapLongitude } from "./projections.js";

// Mercator stretches ever more beyond this latitude, and ends at 85°.
const POLAR_LATITUDE = 80;
const TROPIC_LATITUDE = 23;

function meanLongitude(positions) {
  const sum = (part) =>
    positions.reduce((total, [longitude]) => total + part((longitude * Math.PI) / 180), 0);
  return (Math.atan2(sum(Math.sin), sum(Math.cos)) * 180) / Math.PI;
}

/** A polar view where the places reach near a pole and stay on its side of the far tropic. */
function projectionFor(positions) {
  for (const [name, sign] of [
    ["north", 1],
    ["south", -1],
  ]) {
    const nearPole = positions.some(([, latitude]) => sign * latitude > POLAR_LATITUDE);
    if (nearPole && positions.every(([, latitude]) => sign * latitude > -TROPIC_LATITUDE)) {
      return projectionNamed(name, meanLongitude(positions));
    }
  }
  return MERCATOR;
}

/** The longitude just east of the widest stretch that holds no place. */
function westernEdge(positions) {
  const occupied = [...new Set(positions.map(([longitude]) => Math.floor(wrapLongitude(longitude))))].sort(
    (a, b) => a - b,
  );
  const gaps = occupied.map(
    (longitude, index) => longitude - (index ? occupied[index - 1] : occupied.at(-1) - 360),
  );
  return occupied[gaps.indexOf(Math.max(...gaps))];
}

export function frame(positions, { x: width, y: height }) {
  const projection = projectionFor(positions);
  const west = westernEdge(positions);
  const eastward = (longitude) => wrapLongitude(longitude) + (wrapLongitude(longitude) < west ? 360 : 0);
  const bounds = L.bounds(
    positions.map(([longitude, latitude]) => toUnit(projection, [eastward(longitude), latitude])),
  );
  const extent = bounds.getSize();
  const { crs } = projection;
  const centre = crs.unproject(crs.transformation.untransform(bounds.getCenter(), 1));
  return {
    projection,
    centre: L.latLng(centre.lat, wrapLongitude(centre.lng)),
    zoom: crs.zoom(Math.min(width / extent.x, height / extent.y)),
  };
}
