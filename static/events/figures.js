// The catalogue's plots. Each gives its `spec`, its `table`, and `inBrush(box)`, which tests an event.
import { iso, count, number } from "../pages/format.js";

const BIN = 0.1;
const HOUR_MS = 3600e3;
const MOST_STEPS = 500;
const NO_EVENTS = "No event matches the search.";
const NO_MAGNITUDES = "None of these events has a magnitude.";

const between = (value, [low, high]) => value != null && value >= low && value <= high;
/** A half goes up, as on the server. */
const binOf = (magnitude) => Math.floor(magnitude / BIN + 0.5 + 1e-6);
/** In N m, after Hanks and Kanamori (1979), taking any magnitude for Mw. */
const momentOf = ({ magnitude }) => (magnitude == null ? 0 : 10 ** (1.5 * magnitude + 9.1));
const hourOf = ({ time }) => ((Math.floor(time / HOUR_MS) % 24) + 24) % 24;

/** Each event as a dot in its colour on the map. `y` and `x` give its place, or null. */
function scatter({ all, styleOf }, x, y, columns, spec) {
  const placed = all.filter((event) => x(event) != null && y(event) != null);
  const toneOf = (event) => (event.faded ? null : styleOf(event).tone);
  return {
    spec: { ...spec, marks: [{ type: "cloud", data: placed, x, y, toneOf }] },
    inBrush: (box) => (event) => between(x(event), box.x) && between(y(event), box.y),
    points: { placed, x, y },
    table: () => [
      ["event", "time", "latitude", "longitude", "depth_km", "magnitude", ...Object.keys(columns)],
      ...placed
        .filter(({ faded }) => !faded)
        .map((event) => [
          ...[event.id, iso(event.time), event.latitude, event.longitude, event.depth, event.magnitude],
          ...Object.values(columns).map((value) => value(event)),
        ]),
    ],
  };
}

function running(events, sizeOf) {
  let total = 0;
  return events.map((event) => ({ x: event.time, y: (total += sizeOf(event)) }));
}

/** A staircase of the sums, without the steps that are too small to see. */
function stairs(sums) {
  const [first, last] = [sums[0], sums.at(-1)];
  const data = first ? [{ x: first.x, y: 0 }] : [];
  for (const [index, sum] of sums.entries()) {
    const { x, y } = data.at(-1);
    const seen = sum.x - x > (last.x - first.x) / MOST_STEPS || sum.y - y > last.y / MOST_STEPS;
    if (seen || sum === last) data.push({ x: sum.x, y: sums[index - 1]?.y ?? 0 }, sum);
  }
  return data;
}

function cumulative({ all, chosen }, sizeOf, column, { title, unit = 1, empty }) {
  const line = (events, style) => ({
    type: "line",
    data: stairs(running(events, (event) => sizeOf(event) / unit)),
    ...style,
  });
  const marks = [chosen !== all && line(all, { tone: "muted", width: 1 }), line(chosen, { tone: "text" })];
  return {
    spec: {
      title,
      empty,
      x: { time: true },
      y: { zero: true },
      marks: all.some(sizeOf) ? marks.filter(Boolean) : [],
    },
    inBrush: (box) => (event) => between(event.time, box.x),
    table: () => [["time", column], ...running(chosen, sizeOf).map(({ x, y }) => [iso(x), y])],
  };
}

/** The events in each bin of magnitude, and in it or above, from the smallest bin up. */
export function histogram(events) {
  const counts = new Map();
  for (const { magnitude } of events)
    if (magnitude != null) counts.set(binOf(magnitude), 1 + (counts.get(binOf(magnitude)) ?? 0));
  let above = 0;
  return [...counts]
    .sort(([a], [b]) => b - a)
    .map(([bin, inBin]) => ({
      bin,
      magnitude: Number((bin * BIN).toFixed(1)),
      inBin,
      above: (above += inBin),
    }))
    .reverse();
}

function fitText({ completeness, completeness_error, count: used, b, b_error }) {
  const complete = `Mc ${number(completeness)}${completeness_error ? ` ±${number(completeness_error)}` : ""}`;
  if (b == null) return `${complete}; too few events above it for b`;
  return `b ${number(b, 2)} ±${number(b_error, 2)} · ${complete} · n ${used.toLocaleString("en")}`;
}

export const FIGURES = {
  magnitudes: (view) =>
    scatter(
      view,
      ({ time }) => time,
      ({ magnitude }) => magnitude,
      {},
      {
        title: "Magnitude against time",
        x: { time: true },
        empty: NO_MAGNITUDES,
      },
    ),

  count: (view) => cumulative(view, () => 1, "count", { title: "Cumulative count", empty: NO_EVENTS }),

  moment(view) {
    const power = Math.floor(Math.log10(view.all.reduce((sum, event) => sum + momentOf(event), 1)));
    const exponent = [...String(power)].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit]).join("");
    const title = `Cumulative moment (10${exponent} N m), M as Mw`;
    return cumulative(view, momentOf, "moment_nm", { title, unit: 10 ** power, empty: NO_MAGNITUDES });
  },

  frequency({ all, chosen, fit }) {
    const bins = histogram(chosen);
    const dots = (some, name, style) => ({
      type: "points",
      size: 2.4,
      data: some.map((bin) => ({
        x: bin.magnitude,
        y: bin[name],
        title: `M ${number(bin.magnitude)}: ${bin[name]}`,
      })),
      ...style,
    });
    const predicted = (magnitude) =>
      fit?.b && magnitude >= fit.completeness ? 10 ** (fit.a - fit.b * magnitude) : null;
    const line = bins.map(({ magnitude }) => ({ x: magnitude, y: predicted(magnitude) }));
    return {
      spec: {
        title: "Frequency–magnitude",
        y: { log: true, domain: [0.7, null] },
        empty: NO_MAGNITUDES,
        marks: [
          chosen !== all && dots(histogram(all), "above", { tone: "muted", opacity: 0.3 }),
          fit && { type: "rule", x: fit.completeness, dash: true },
          dots(bins, "inBin", { tone: "muted", symbol: "triangle", hollow: true, label: "in the bin" }),
          dots(bins, "above", { tone: "text", label: "at least" }),
          { type: "line", data: line.filter(({ y }) => y), tone: "accent" },
        ].filter(Boolean),
      },
      note: fit && fitText(fit),
      inBrush: (box) => (event) => event.magnitude != null && between(binOf(event.magnitude) * BIN, box.x),
      table: () => [
        [
          "magnitude",
          "count",
          "cumulative",
          "fitted",
          "completeness",
          "completeness_error",
          "a",
          "b",
          "b_error",
        ],
        ...bins.map(({ magnitude, inBin, above }) => [
          ...[magnitude, inBin, above, predicted(magnitude)],
          ...["completeness", "completeness_error", "a", "b", "b_error"].map((name) => fit?.[name]),
        ]),
      ],
    };
  },

  hours({ all, chosen }) {
    const counted = (events) => {
      const counts = new Array(24).fill(0);
      for (const event of events) counts[hourOf(event)]++;
      return counts;
    };
    const bars = (events, style) => ({
      type: "bars",
      data: counted(events).map((y, hour) => ({
        from: hour + 0.08,
        to: hour + 0.92,
        y,
        title: `${count(y, "event")} from ${hour}:00`,
      })),
      ...style,
    });
    const marks = [
      chosen !== all && bars(all, { tone: "muted", opacity: 0.25 }),
      bars(chosen, { tone: "muted", opacity: 0.8 }),
    ];
    return {
      spec: {
        title: "Hour of day (UTC)",
        x: { domain: [0, 24], step: 3 },
        y: { zero: true },
        empty: NO_EVENTS,
        marks: all.length ? marks.filter(Boolean) : [],
      },
      inBrush:
        ({ x: [from, to] }) =>
        (event) =>
          between(hourOf(event), [Math.floor(from), to]),
      table: () => [["hour", "count"], ...counted(chosen).entries()],
    };
  },

  section(view) {
    const { line } = view;
    const along = new Map(line ? view.all.map((event) => [event, line.alongKm(event)]) : []);
    const x = (event) => along.get(event);
    return scatter(
      view,
      x,
      ({ depth }) => depth,
      { along_km: (event) => x(event).toFixed(3) },
      {
        title: "Depth section from A to B (km)",
        x: { domain: [0, line?.lengthKm] },
        y: { reverse: true, zero: true },
        empty: line ? "No event lies this near the line." : "Draw a line on the map.",
      },
    );
  },
};
