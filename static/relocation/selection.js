// Selects events on the map: each click adds a corner of the outline that the form sends.
import { count } from "../pages/format.js";
import { mapIn } from "../pages/map/map.js";
import { wrapLongitude } from "../pages/map/projections.js";

const MIN_CORNERS = 3;
const DECIMALS = 5;

export function mount(element) {
  const map = mapIn(element);
  const field = element.querySelector("[name=polygon]");
  const status = element.querySelector("[role=status]");
  const events = JSON.parse(element.querySelector("#selectable").textContent);

  function draw() {
    const corners = field.value
      .split(";")
      .filter(Boolean)
      .map((pair) => pair.split(",").map(Number));
    const closed = corners.length >= MIN_CORNERS;
    const marks = events.map((place) =>
      point(place, {
        size: 3,
        ...(closed && !holds(corners, place) ? { tone: "muted" } : { tone: "accent" }),
      }),
    );
    const outline = corners.map((corner) => point(corner, { tone: "warn", symbol: "square", size: 4 }));
    if (corners.length > 1) {
      const geometry = { type: "LineString", coordinates: [...corners, corners[0]] };
      outline.push({ type: "Feature", geometry, properties: { tone: "warn", width: 2 } });
    }
    map.draw("selectable", collection(marks));
    map.draw("outline", collection(outline), { order: 1 });
    const chosen = marks.filter((mark) => mark.properties.tone === "accent").length;
    status.textContent = closed
      ? `${count(chosen, "event")} of those shown ${chosen === 1 ? "lies" : "lie"} inside the outline.`
      : "Click three or more corners round the events, or leave the map alone to take them all.";
    return collection(marks);
  }

  map.onClick(({ latitude, longitude }) => {
    const corner = `${longitude.toFixed(DECIMALS)},${latitude.toFixed(DECIMALS)}`;
    field.value = field.value ? `${field.value};${corner}` : corner;
    draw();
  });
  element.querySelector("[data-clear]").addEventListener("click", () => {
    field.value = "";
    draw();
  });
  map.fit(draw());
}

const collection = (features) => ({ type: "FeatureCollection", features });

const point = (coordinates, properties) => ({
  type: "Feature",
  geometry: { type: "Point", coordinates },
  properties,
});

/** Whether a line due east from the place crosses the outline an odd number of times. */
function holds(corners, [longitude, latitude]) {
  const east = (corner) => wrapLongitude(corner[0] - longitude);
  return corners.reduce((inside, a, index) => {
    const b = corners.at(index - 1);
    if (a[1] > latitude === b[1] > latitude) return inside;
    return inside !== east(a) + ((latitude - a[1]) / (b[1] - a[1])) * (east(b) - east(a)) > 0;
  }, false);
}
