// Lines and polygons as Leaflet paths, repeated to either side so that none ends at the 180th meridian.
import { DASHES } from "../symbols.js";
import { partsOf } from "./geojson.js";
import { drawable, geodesic, outline, unwrapped } from "./projections.js";

const SHIFTS_DEG = [-720, -360, 0, 360, 720];

export function linesOf({ geometry, properties }) {
  return partsOf(geometry, "LineString").map((line) => (properties?.geodesic ? geodesic(line) : line));
}

/** The paths of one feature: the fill of its polygons, and its lines together with their outlines. */
export function pathsOf(feature, projection, layerName) {
  const { tone = "accent", width = 1.5, dash, opacity, title, url, key } = feature.properties ?? {};
  const copies = (isRing) => (line) => {
    const positions = drawable(projection, unwrapped(line, isRing));
    return (projection.repeats ? SHIFTS_DEG : [0]).map((shift) =>
      positions.map(([lng, lat]) => L.latLng(lat, lng + shift)),
    );
  };
  const rings = partsOf(feature.geometry, "Polygon").flat();
  const lines = [...linesOf(feature).flatMap(copies(false)), ...rings.flatMap(outline).flatMap(copies(true))];
  const classes = `layer-${layerName} tone-${tone}`;
  const paths = [];
  if (rings.length) {
    const interactive = Boolean(title || url) && !width;
    paths.push(
      L.polygon(rings.flatMap(copies(true)), {
        className: `area ${classes}`,
        fillOpacity: opacity ?? 0.16,
        stroke: false,
        interactive,
        smoothFactor: 0.8,
      }),
    );
  }
  if (lines.length && width) {
    paths.push(
      L.polyline(lines, {
        className: `shape ${classes}`,
        weight: width,
        opacity: rings.length ? 1 : (opacity ?? 0.9),
        dashArray: dash === true ? DASHES : dash || null,
        interactive: Boolean(title || url || key != null),
        smoothFactor: 0.8,
      }),
    );
  }
  return paths;
}
