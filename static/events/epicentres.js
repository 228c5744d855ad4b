// How the dashboard draws events: on the map, and counted through time.
import { count, number, position, utc } from "../pages/format.js";
import { point } from "../pages/map/geojson.js";

const DEPTH_CLASSES = [
  { label: "under 70 km", above: 70, tone: "2", symbol: "circle" },
  { label: "70–300 km", above: 300, tone: "3", symbol: "square" },
  { label: "deeper", above: Infinity, tone: "4", symbol: "diamond" },
];
const REJECTED = { label: "rejected", tone: "muted", symbol: "cross" };
const LATEST = { label: "latest", tone: "text", symbol: "circle", hollow: true };
const USUAL_MAGNITUDE = 2.5;
const BINS = 80;

const radiusPx = (magnitude) => Math.min(15, 2.2 * 1.28 ** Math.max(0, magnitude));

/** The properties of an epicentre. Its texts are made only when asked for, since there may be very many. */
class Epicentre {
  constructor(event, eventUrl) {
    const { tone, symbol } = event.rejected
      ? REJECTED
      : DEPTH_CLASSES.find(({ above }) => (event.depth ?? 0) < above);
    this.event = event;
    this.eventUrl = eventUrl;
    this.key = event.id;
    this.tone = tone;
    this.symbol = symbol;
    this.size = radiusPx(event.magnitude ?? USUAL_MAGNITUDE);
  }

  get url() {
    return this.eventUrl(this.key);
  }

  get title() {
    const { time, magnitude, latitude, longitude, depth, synthetic } = this.event;
    const heading = [utc(time), magnitude != null && `M ${number(magnitude)}`, synthetic && "synthetic"];
    return `${heading.filter(Boolean).join(" · ")}\n${position(latitude, longitude)}, ${number(depth, 0)} km deep`;
  }
}

export function epicentres(events, eventUrl) {
  const features = events.map((event) => point(event, new Epicentre(event, eventUrl)));
  const latest = features.reduce(
    (a, b) => (b.properties.event.time > a.properties.event.time ? b : a),
    features[0],
  )?.properties;
  if (latest)
    features.push(
      point(latest.event, {
        ...LATEST,
        label: null,
        size: latest.size + 5,
        title: latest.title,
        url: latest.url,
      }),
    );
  const legend = [...DEPTH_CLASSES, ...(events.some(({ rejected }) => rejected) ? [REJECTED] : []), LATEST];
  return { type: "FeatureCollection", features, legend };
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
