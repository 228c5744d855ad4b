// The event's map: solutions with their regions, curves, stations, other origins and the trial epicentre.
import { h } from "../pages/dom.js";
import { number, position, rounded, utc } from "../pages/format.js";
import { feature, layer } from "../pages/map/geojson.js";
import { describe, isUsed } from "./arrival.js";
import { Curves } from "./curves.js";
import { percent } from "./solution.js";

const STATIONS = {
  used: { label: "station", tone: "text", symbol: "triangle" },
  unused: { label: "not used", tone: "muted", symbol: "triangle", hollow: true },
  suspect: { label: "suspect", tone: "bad", symbol: "cross" },
};
const TAKEN = { label: "solution", tone: "2", symbol: "star" };
const OTHER_MODE = { label: "also fits", tone: "2", symbol: "star", hollow: true };
const STORED = { label: "stored", tone: "text", symbol: "star", hollow: true };
const REPORTED = { label: "reported", tone: "5", symbol: "diamond", hollow: true };
const EARLIER = { label: "other origin", tone: "muted", symbol: "circle" };
const DECIDER = { label: "would decide", tone: "warn", symbol: "square", hollow: true };

// How many of the nearest stations the first view takes in; for any other status, all.
const FIRST_STATIONS = { located: 6, ambiguous: 1 };
const PIN_CLEARANCE_PX = 15;
const MOST_PATHS = 60;

const isPlace = ([, shape]) => !shape.type;

function stationsOf({ arrivals, origin }) {
  const placed = arrivals.filter(({ latitude }) => latitude != null);
  return [...Map.groupBy(placed, ({ pick, latitude }) => `${pick.station} ${latitude}`).values()].map(
    (group) => {
      const state = group.some(({ suspect }) => suspect)
        ? "suspect"
        : !origin || group.some(isUsed)
          ? "used"
          : "unused";
      const properties = {
        label: group[0].pick.station,
        title: group.slice(0, 6).map(describe).join("\n"),
        keys: group.map(({ key }) => key),
        size: placed.length > 100 ? 3.5 : 4.5,
      };
      return [STATIONS[state], group[0], properties];
    },
  );
}

function solutionsOf({ solutions, chosen, origin }) {
  const entries = solutions.flatMap((solution, index) => {
    const style = index === chosen ? TAKEN : OTHER_MODE;
    const title = `Solution ${index + 1}, ${percent(solution.probability)}\n${position(solution.latitude, solution.longitude)}\n90% region: ${rounded(solution.area_km2)} km²`;
    if (solution.epicentre_fixed)
      return [[style, solution, { title: originTitle(origin), size: 7, gap: PIN_CLEARANCE_PX }]];
    const label = solutions.length > 1 && `${index + 1} · ${percent(solution.probability)}`;
    return [
      [style, solution.region, { opacity: index === chosen ? 0.28 : 0.12, dash: index !== chosen }],
      [
        style,
        solution,
        { title, label, size: 5, gap: PIN_CLEARANCE_PX, region_km: solution.ellipse?.major_km },
      ],
    ];
  });
  if (origin && chosen == null) {
    entries.push([
      TAKEN,
      origin,
      { size: 5, title: originTitle(origin), region_km: origin.ellipse?.major_km },
    ]);
    if (origin.outline) entries.push([TAKEN, origin.outline]);
  }
  return entries;
}

function originTitle(origin) {
  return `${[origin.author, origin.method].filter(Boolean).join(", ")}\n${utc(origin.time, 1)}\n${position(origin.latitude, origin.longitude, 3)}, ${number(origin.depth_km)} km deep`;
}

export class EventChart {
  /** The ids of the origins that are drawn for comparison. */
  compared;
  #workbench;
  #map;
  #pin = null;
  #origin = null;
  #fitted = false;
  #close = false;

  constructor(workbench, { curves = true } = {}) {
    this.#workbench = workbench;
    this.#map = workbench.map;
    const { origins, event } = workbench.record;
    const reported = origins.find(({ prime }) => prime) ?? origins.find(({ reported }) => reported);
    this.compared = new Set(reported && reported.id !== event.preferred_origin_id ? [reported.id] : []);
    this.#map.link(workbench.selection);
    this.#map.onClick(() => workbench.selection.set([]));
    if (curves) new Curves(workbench);
    const button = (text, onclick) =>
      h("button", { type: "button", class: "small", title: "Change the view (v)", onclick }, text);
    this.#map.menu.buttons.prepend(
      button("Source", () => this.showSource()),
      button("Stations", () => this.showStations()),
    );
    workbench.onChange(() => this.#draw());
    workbench.selection.onChange(() => this.#drawPaths());
  }

  showSource() {
    const { origin, solutions, chosen } = this.#workbench.view;
    if (!origin && !solutions.length) return this.showStations();
    this.#close = true;
    const own =
      chosen == null
        ? solutionsOf(this.#workbench.view)
        : [
            [TAKEN, solutions[chosen].region],
            [TAKEN, origin],
          ];
    this.#map.fit(layer([...own, ...this.#origins().filter(isPlace)]), { maxZoom: 13 });
  }

  showStations(most = Infinity) {
    const { view } = this.#workbench;
    const nearest = stationsOf(view).sort(([, a], [, b]) => a.distance_deg - b.distance_deg);
    this.#close = false;
    this.#map.fit(
      layer([
        ...nearest.slice(0, most),
        ...solutionsOf(view).filter((entry) => view.status === "located" || isPlace(entry)),
      ]),
      { maxZoom: 13 },
    );
  }

  showSolution(index) {
    this.#map.fit(this.#workbench.view.solutions[index].region, { maxZoom: 13 });
  }

  switchView() {
    if (this.#close) this.showStations();
    else this.showSource();
  }

  /** Gives the trial epicentre the keyboard; without an origin it starts in the middle of the map. */
  grab() {
    const { lat, lng } = this.#map.leaflet.getCenter();
    this.#placePin(this.#workbench.view.origin ?? { latitude: lat, longitude: lng });
    this.#pin.focus();
  }

  drawOrigins() {
    this.#map.draw("origins", layer(this.#origins()), { order: 2 });
  }

  #origins() {
    const { record, showsTrial } = this.#workbench;
    const marks = (style, origin, label) => [
      [style, origin, { title: originTitle(origin), label, gap: PIN_CLEARANCE_PX }],
      ...(origin.outline ? [[style, origin.outline, { width: 1, dash: true }]] : []),
    ];
    const compared = record.origins.filter(({ id }) => this.compared.has(id));
    return [
      ...(showsTrial && record.sheet.origin ? marks(STORED, record.sheet.origin) : []),
      ...compared.flatMap((origin) =>
        marks(
          origin.reported ? REPORTED : EARLIER,
          origin,
          origin.reported ? origin.author : `no. ${origin.id}`,
        ),
      ),
    ];
  }

  #draw() {
    const { view, canEdit } = this.#workbench;
    const deciders = view.deciders.map((decider) => {
      const times = decider.times.map(
        (time, index) => `P at ${utc(time).slice(11)} if it is no. ${index + 1}`,
      );
      return [DECIDER, decider, { label: decider.station, title: [decider.station, ...times].join("\n") }];
    });
    this.#map.draw("arrivals", layer([...stationsOf(view), ...deciders]), { order: 1 });
    this.#map.draw("solutions", layer(solutionsOf(view)), { order: 3 });
    this.drawOrigins();
    this.#drawPaths();
    if (canEdit && view.origin) this.#placePin(view.origin);
    // The view follows an epicentre that has left it, but not if the analyst was looking elsewhere.
    const left =
      view.origin && !this.#map.shows(view.origin) && (!this.#origin || this.#map.shows(this.#origin));
    if (!this.#fitted || left) this.showStations(FIRST_STATIONS[view.status]);
    this.#origin = view.origin;
    this.#fitted = view.status !== "pending";
  }

  /** The great circles from the source to the selected stations. */
  #drawPaths() {
    const { view, selectedArrivals } = this.#workbench;
    const { origin } = view;
    const placed = origin
      ? selectedArrivals.filter(({ latitude }) => latitude != null).slice(0, MOST_PATHS)
      : [];
    const paths = placed.map(({ latitude, longitude }) => {
      const coordinates = [
        [origin.longitude, origin.latitude],
        [longitude, latitude],
      ];
      return feature({ type: "LineString", coordinates }, { geodesic: true, tone: "text", width: 1 });
    });
    this.#map.draw("paths", paths);
  }

  #placePin({ latitude, longitude }) {
    const workbench = this.#workbench;
    const held = ({ latitude, longitude }) => ({ hold_epicentre: { latitude, longitude } });
    this.#pin ??= this.#map.pin({
      latitude,
      longitude,
      label: "Trial epicentre: drag it, or move it with the arrow keys",
      open: true,
      onDrag: (place) => workbench.preview(held(place)),
      onMove: (place) =>
        workbench.change(held(place), `Moved the epicentre to ${position(place.latitude, place.longitude)}`),
    });
    this.#pin.moveTo(latitude, longitude);
  }
}
