// Reading GeoJSON, whatever it is wrapped in.

export function featuresOf(geojson) {
  if (!geojson) return [];
  if (Array.isArray(geojson)) return geojson.flatMap(featuresOf);
  if (geojson.type === "FeatureCollection") return geojson.features;
  return [geojson.type === "Feature" ? geojson : feature(geojson)];
}

export function feature(geometry, properties = {}) {
  return { type: "Feature", geometry, properties };
}

export function point({ latitude, longitude }, properties) {
  return feature({ type: "Point", coordinates: [longitude, latitude] }, properties);
}

/** The geometry's points, lines or polygons, for `kind` Point, LineString or Polygon. */
export function partsOf(geometry, kind) {
  if (geometry?.type === "GeometryCollection")
    return geometry.geometries.flatMap((part) => partsOf(part, kind));
  if (geometry?.type === kind) return [geometry.coordinates];
  return geometry?.type === `Multi${kind}` ? geometry.coordinates : [];
}

export function positionsOf(geojson) {
  return featuresOf(geojson).flatMap(({ geometry }) =>
    geometry?.type === "Point"
      ? [geometry.coordinates]
      : [
          ...partsOf(geometry, "Point"),
          ...partsOf(geometry, "LineString").flat(),
          ...partsOf(geometry, "Polygon").flat(2),
        ],
  );
}

/** Features with a legend of the styles that they use. Each entry is [style, geometry or place, properties]. */
export function layer(entries) {
  const features = entries.map(([style, shape, properties]) =>
    (shape.type ? feature : point)(shape, { ...style, label: null, ...properties }),
  );
  return { type: "FeatureCollection", features, legend: [...new Set(entries.map(([style]) => style))] };
}
