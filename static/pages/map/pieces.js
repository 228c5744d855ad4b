// The detailed base map's pieces: which a view needs, fetching them, and painting their relief and towns.
import { cssColour, pageScale } from "../dom.js";
import { getJson } from "../http.js";
import { copiesInView } from "./canvas.js";
import { toUnit, wrapLongitude } from "./projections.js";

// As the server has them, with the zoom from which each is drawn.
const LEVELS = [
  { sizeDeg: 30, zoom: 3.75 },
  { sizeDeg: 10, zoom: 5.75 },
  { sizeDeg: 2, zoom: 8 },
];
const UNIT_DEG = 1e-4;
const MOST_IN_VIEW = 40;
const MOST_KEPT = 120;
const PROBES = 24;
const RELIEF_STRIPS = 12;
// Beyond this zoom a cell of the relief is larger than the view.
const RELIEF_FADES = [7, 11.5];
const TOWN_SPACING_PX = [34, 24];

function decoded(steps) {
  let [x, y] = [0, 0];
  return Array.from({ length: steps.length / 2 }, (_, index) => [
    (x += steps[2 * index]) * UNIT_DEG,
    (y += steps[2 * index + 1]) * UNIT_DEG,
  ]);
}

export class Pieces {
  #map;
  #url;
  #onLoad;
  #kept = new Map();

  constructor(map, url, onLoad) {
    [this.#map, this.#url, this.#onLoad] = [map, url, onLoad];
  }

  /** The finest pieces that cover the view and have all come; none if no level has. The best are fetched. */
  inView(view) {
    const zoom = this.#map.leaflet.getZoom();
    const places = zoom < LEVELS[0].zoom ? [] : this.#probes(view);
    const covers = LEVELS.map((level, index) => (zoom < level.zoom ? [] : this.#cover(index, places)))
      .filter((cover) => cover.length && cover.length <= MOST_IN_VIEW)
      .reverse();
    for (const place of covers[0] ?? []) this.#fetch(place);
    const held = covers.map((cover) => cover.map(({ key }) => this.#kept.get(key)));
    return held.find((pieces) => pieces.every((piece) => piece?.lines)) ?? [];
  }

  get loading() {
    return [...this.#kept.values()].some(({ waiting }) => waiting);
  }

  #probes({ left, top, width, height }) {
    const shares = Array.from({ length: PROBES + 1 }, (_, index) => index / PROBES);
    return shares.flatMap((x) =>
      shares.map((y) => this.#map.leaflet.unproject([left + x * width, top + y * height])),
    );
  }

  #cover(level, places) {
    const { sizeDeg } = LEVELS[level];
    const found = new Map();
    for (const { lat, lng } of places) {
      const column = Math.floor((wrapLongitude(lng) + 180) / sizeDeg);
      const row = Math.min(Math.floor((lat + 90) / sizeDeg), 180 / sizeDeg - 1);
      const key = `${level}/${column}/${row}`;
      found.set(key, { key, sizeDeg, west: column * sizeDeg - 180, south: row * sizeDeg - 90 });
    }
    return [...found.values()];
  }

  #fetch(place) {
    const known = this.#kept.get(place.key);
    this.#kept.delete(place.key);
    const piece = known ?? { ...place, waiting: true };
    this.#kept.set(place.key, piece);
    if (this.#kept.size > MOST_KEPT) this.#kept.delete(this.#kept.keys().next().value);
    if (known) return;
    const relief = Object.assign(new Image(), { src: `${this.#url}${place.key}/relief` });
    Promise.allSettled([getJson(`${this.#url}${place.key}/lines`), relief.decode()]).then(
      ([lines, picture]) => {
        piece.waiting = false;
        // The coarser map stands in for a piece that does not come, until the view next asks for it.
        if (!lines.value) return this.#kept.delete(place.key);
        const { towns, ...kinds } = lines.value;
        piece.lines = Object.fromEntries(
          Object.entries(kinds).map(([kind, all]) => [kind, all.map(decoded)]),
        );
        Object.assign(piece, { towns, relief: picture.status === "fulfilled" && relief });
        if (!this.loading) this.#onLoad();
      },
    );
  }
}

/** In strips, since a picture's rows are even in latitude and Mercator's are not. */
export function paintRelief(context, pieces, { projection, leaflet }, view) {
  const [full, none] = RELIEF_FADES;
  const strength = Math.min(1, (none - leaflet.getZoom()) / (none - full));
  if (!projection.repeats || strength <= 0) return;
  context.globalAlpha =
    strength * Number(getComputedStyle(leaflet.getContainer()).getPropertyValue("--relief"));
  for (const copy of copiesInView(projection, view)) {
    const at = (longitude, latitude) => {
      const { x, y } = toUnit(projection, [longitude, latitude]);
      return [(x + copy) * view.size - view.left, y * view.size - view.top].map(Math.round);
    };
    for (const { relief, west, south, sizeDeg } of pieces.filter((piece) => piece.relief)) {
      const rows = relief.height / RELIEF_STRIPS;
      for (let strip = 0; strip < RELIEF_STRIPS; strip++) {
        const [left, top] = at(west, south + sizeDeg * (1 - strip / RELIEF_STRIPS));
        const [right, bottom] = at(west + sizeDeg, south + sizeDeg * (1 - (strip + 1) / RELIEF_STRIPS));
        context.drawImage(relief, 0, strip * rows, relief.width, rows, left, top, right - left, bottom - top);
      }
    }
  }
  context.globalAlpha = 1;
}

/** The largest towns first, each with room about it. */
export function paintTowns(context, pieces, projection, view) {
  const unit = pageScale();
  const [across, down] = TOWN_SPACING_PX.map((pixels) => pixels * unit);
  const towns = pieces.flatMap((piece) => piece.towns).sort((a, b) => b[2] - a[2]);
  const written = [];
  Object.assign(context, { textAlign: "left", textBaseline: "middle", lineWidth: 2.5, lineJoin: "round" });
  Object.assign(context, { fillStyle: cssColour("town"), strokeStyle: cssColour("land") });
  context.font = `italic ${10 * unit}px ${getComputedStyle(document.body).fontFamily}`;
  for (const [longitude, latitude, , name] of towns) {
    const place = toUnit(projection, [longitude, latitude]);
    for (const copy of copiesInView(projection, view)) {
      const [x, y] = [(place.x + copy) * view.size - view.left, place.y * view.size - view.top];
      if (x < 0 || y < 0 || x > view.width || y > view.height) continue;
      const box = L.bounds([x - across, y - down], [x + 5 * unit * name.length + across, y + down]);
      if (written.some((other) => other.overlaps(box))) continue;
      written.push(box);
      context.fillRect(x - 1.5 * unit, y - 1.5 * unit, 3 * unit, 3 * unit);
      context.strokeText(name, x + 4 * unit, y);
      context.fillText(name, x + 4 * unit, y);
    }
  }
}
