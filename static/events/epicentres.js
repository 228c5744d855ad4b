// How the dashboard draws events: on the map, and counted through time.
import { count, number, position, utc } from "../pages/format.js";
import { point } from "../pages/map/geojson.js";
import { wrapLongitude } from "../pages/map/projections.js";
import { SCALES } from "./colours.js";

const REJECTED = { label: "rejected", tone: "muted", symbol: "cross" };
const LATEST = { label: "latest", tone: "text", symbol: "circle", hollow: true };
const USUAL_MAGNITUDE = 2.5;
const BINS = 80;
// A scale and a home view are fitted to about this many of the events.
const SAMPLE = 3000;
// A network's home holds this share of its events, and leaves out those that lie many times farther off.
const [HOME_SHARE, HOME_REACH] = [0.8, 4];

const radiusPx = (magnitude) => Math.min(15, 2.2 * 1.28 ** Math.max(0, magnitude));
const sampleOf = (events) => events.filter((_, index) => index % Math.ceil(events.length / SAMPLE) === 0);
const quantile = (values, share) => Float64Array.from(values).sort()[Math.floor(share * (values.length - 1))];

/** The properties of an epicentre. They are worked out only when asked for, since there may be very many. */
class Epicentre {
  constructor(event, layer) {
    this.event = event;
    this.layer = layer;
    this.key = event.id;
    this.size = radiusPx(event.magnitude ?? USUAL_MAGNITUDE);
  }

  get faded() {
    return this.event.faded;
  }

  get tone() {
    return this.faded ? "line-strong" : this.layer.styleOf(this.event).tone;
  }

  get symbol() {
    return this.layer.styleOf(this.event).symbol;
  }

  get opacity() {
    return this.faded ? 0.3 : undefined;
  }

  get url() {
    return this.layer.urlOf(this.key);
  }

  get title() {
    const { time, magnitude, latitude, longitude, depth, synthetic, type } = this.event;
    const heading = [
      utc(time),
      magnitude != null && `M ${number(magnitude)}`,
      type,
      synthetic && "synthetic",
    ];
    return `${heading.filter(Boolean).join(" · ")}\n${position(latitude, longitude)}, ${number(depth)} km deep`;
  }
}

/** The map's layer of events. One that is `faded` lies outside what the plots have selected. */
export class Epicentres {
  type = "FeatureCollection";
  legend = [];
  #events;
  #scale = SCALES.depth([]);

  constructor(events, urlOf) {
    this.#events = events;
    this.urlOf = urlOf;
    this.features = events.map((event) => point(event, new Epicentre(event, this)));
    const latest = this.features.reduce(
      (a, b) => (b.properties.event.time > a.properties.event.time ? b : a),
      this.features[0],
    )?.properties;
    if (!latest) return;
    const { size, title, url } = latest;
    this.features.push(point(latest.event, { ...LATEST, label: null, size: size + 5, title, url }));
  }

  styleOf(event) {
    return event.rejected ? REJECTED : this.#scale.styleOf(event);
  }

  /** Fits the scale of this name to the events that a map shows; says whether that changed it. */
  colour(name, map) {
    const bounds = map.leaflet.getBounds();
    const [west, east, south, north] = ["West", "East", "South", "North"].map((side) =>
      bounds[`get${side}`](),
    );
    const inBox = ({ latitude, longitude }) =>
      latitude >= south && latitude <= north && wrapLongitude(longitude - west - 180) + 180 <= east - west;
    const shown = map.projection.repeats
      ? sampleOf(this.#events.filter(inBox))
      : sampleOf(this.#events).filter((event) => map.shows(event));
    if (!shown.length) return false;
    const before = JSON.stringify(this.legend);
    this.#scale = SCALES[name](shown.filter(({ rejected }) => !rejected));
    this.legend = [
      ...this.#scale.legend,
      ...(shown.some(({ rejected }) => rejected) ? [REJECTED] : []),
      LATEST,
    ];
    return JSON.stringify(this.legend) !== before;
  }
}

/** The events without the few distant ones that a local network also records. */
export function home(events) {
  const sample = sampleOf(events);
  const about = (name) =>
    quantile(
      sample.map((event) => wrapLongitude(event[name] - sample[0][name])),
      0.5,
    ) + sample[0]?.[name];
  const [latitude, longitude] = [about("latitude"), about("longitude")];
  const east = Math.cos((latitude * Math.PI) / 180);
  const away = (event) =>
    Math.hypot(event.latitude - latitude, east * wrapLongitude(event.longitude - longitude));
  const reach = HOME_REACH * quantile(sample.map(away), HOME_SHARE);
  return sample.length < 10 ? events : events.filter((event) => away(event) <= reach);
}

/** A plot of events per equal span of time, and the span that holds a given time. */
export function history(events) {
  const first = events.reduce((least, { time }) => Math.min(least, time), Infinity);
  const last = events.reduce((most, { time }) => Math.max(most, time), -Infinity);
  const width = Math.ceil((last - first + 1000) / BINS / 1000) * 1000;
  const counts = new Array(BINS).fill(0);
  for (const { time } of events) counts[Math.floor((time - first) / width)]++;
  const start = (bin) => first + bin * width;
  const bars = counts.flatMap((y, bin) =>
    y
      ? [{ from: start(bin), to: start(bin + 0.9), y, title: `${count(y, "event")} from ${utc(start(bin))}` }]
      : [],
  );
  const most = Math.max(...counts);
  return {
    spec: {
      title: "Events through time",
      x: { time: true, domain: events.length > 1 ? [first, start(BINS)] : null },
      y: { zero: true, step: most < 3 ? 1 : null },
      empty: " ",
      marks: [{ type: "bars", data: bars, opacity: 0.75 }],
    },
    spanAt(time) {
      const bin = Math.floor((time - first) / width);
      return counts[bin] ? [start(bin), start(bin + 1)] : null;
    },
  };
}
