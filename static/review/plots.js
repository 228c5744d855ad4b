// The plots of a sheet. Each function gives a plot's description; points carry their pick's key.
import { number, rounded, signed, utc } from "../pages/format.js";
import { Plot } from "../pages/plot/plot.js";
import { tabs } from "../pages/tabs.js";
import { describe, distanceUnit, nameOf } from "./arrival.js";
import { isShear, toneOf } from "../pages/phases.js";

const NO_ORIGIN = "There is no origin to measure from. Add readings, or press g and place an epicentre.";
const MOST_NAMED_CURVES = 8;
const MOST_NAMED_AZIMUTHS = 15;

function styleOf(arrival) {
  if (arrival.suspect && !arrival.time_used) return { symbol: "cross", tone: "bad" };
  const phase = arrival.phase || arrival.pick.phase;
  return {
    symbol: isShear(phase) ? "square" : "circle",
    tone: toneOf(phase),
    hollow: !arrival.time_used,
  };
}

const pointOf = (arrival, x, y) => ({
  x,
  y,
  key: arrival.key,
  title: describe(arrival),
  ...styleOf(arrival),
});
const sizeFor = (points) => (points.length > 300 ? 2 : 3.2);

/** Residuals on a scale set by the picks in use. One far beyond it sits on the edge, not crushing the rest. */
function residuals({ arrivals, origin }, title, x, along) {
  const timed = arrivals.filter((arrival) => arrival.residual_s != null && along(arrival) != null);
  const sizes = (some) => some.map(({ residual_s }) => Math.abs(residual_s)).sort((a, b) => a - b);
  const sound = sizes(timed.filter((arrival) => arrival.time_used));
  const typical = sound[Math.floor(0.9 * sound.length)] ?? Infinity;
  const limit = Math.max(0.2, Math.min(sizes(timed).at(-1) ?? 0, Math.max(4 * typical, 2)));
  const data = timed.map((arrival) => {
    const beyond = Math.abs(arrival.residual_s) > limit;
    const point = pointOf(
      arrival,
      along(arrival),
      beyond ? Math.sign(arrival.residual_s) * limit : arrival.residual_s,
    );
    if (!beyond) return point;
    return { ...point, symbol: "diamond", label: timed.length < 60 && `${rounded(arrival.residual_s)} s` };
  });
  return {
    title,
    x,
    y: { domain: [-1.15 * limit, 1.15 * limit] },
    empty: origin ? "No pick has a time residual." : NO_ORIGIN,
    marks: [
      { type: "rule", y: 0 },
      { type: "points", data, size: sizeFor(data) },
    ],
  };
}

export const PLOTS = {
  byDistance(view) {
    const unit = distanceUnit(view.arrivals);
    const spec = residuals(view, `Residual (s) by distance (${unit.name})`, { zero: true }, (arrival) =>
      unit.of(arrival.distance_deg),
    );
    const key = [
      { label: "P", tone: "1" },
      { label: "S", tone: "2", symbol: "square" },
    ];
    return {
      ...spec,
      marks: [...spec.marks, ...key.map((style) => ({ type: "points", data: [], ...style }))],
    };
  },

  byAzimuth: (view) =>
    residuals(view, "Residual (s) by azimuth (°)", { domain: [0, 360], step: 90 }, ({ azimuth }) => azimuth),

  azimuths({ arrivals, origin }) {
    const read = arrivals.filter(({ backazimuth_residual }) => backazimuth_residual != null);
    const data = read.map((arrival) => {
      const { pick, key, backazimuth_residual: y } = arrival;
      const error = pick.backazimuth_uncertainty;
      return {
        ...{ x: (pick.backazimuth - y + 360) % 360, y, key, hollow: !arrival.backazimuth_used },
        ...(error && { low: y - error, high: y + error }),
        label: read.length <= MOST_NAMED_AZIMUTHS && pick.station,
        title: `${nameOf(arrival)}: read ${number(pick.backazimuth)}°, residual ${signed(y)}°`,
      };
    });
    return {
      title: "Back-azimuth residual (°), with its 1σ, by predicted back-azimuth (°)",
      x: { domain: [0, 360], step: 90 },
      y: { symmetric: true },
      empty: origin ? "No pick has a back-azimuth. An array analysis gives one." : NO_ORIGIN,
      marks: [
        { type: "rule", y: 0 },
        { type: "points", data, tone: "4" },
      ],
    };
  },

  travelTimes({ arrivals, origin, travel_times: { distances_deg, times_s }, options }) {
    if (!origin) return { title: "Travel times", empty: NO_ORIGIN };
    const unit = distanceUnit(arrivals);
    const timed = arrivals.filter(({ pick, distance_deg }) => pick.time && distance_deg != null);
    const data = timed.map((arrival) =>
      pointOf(
        arrival,
        unit.of(arrival.distance_deg),
        (Date.parse(arrival.pick.time) - Date.parse(origin.time)) / 1000,
      ),
    );
    const latest = data.reduce(
      (most, { y }, index) => (timed[index].time_used ? Math.max(most, y) : most),
      0,
    );
    const curves = Object.entries(times_s).map(([phase, times]) => ({
      phase,
      data: times.map((y, index) => ({ x: unit.of(distances_deg[index]), y })),
    }));
    const names = curves.slice(0, MOST_NAMED_CURVES).flatMap(({ phase, data: line }, index) => {
      const visible = line.filter(({ y }) => y != null && y < latest);
      const at = visible[Math.floor(visible.length * (0.9 - 0.17 * (index % 4)))];
      return at ? [{ ...at, label: phase }] : [];
    });
    return {
      title: `Travel time (s) by distance (${unit.name}), with the curves of ${options.model}`,
      x: { zero: true },
      y: { zero: true, domain: latest ? [0, 1.2 * latest] : null },
      marks: [
        ...curves.map(({ phase, data: line }) => ({
          type: "line",
          data: line,
          tone: "muted",
          width: 1,
          title: phase,
        })),
        { type: "points", data, size: sizeFor(data) },
        { type: "points", data: names, size: 0 },
      ],
    };
  },

  wadati({ wadati: { points, vp_vs, origin_time }, arrivals }) {
    const byKey = new Map(arrivals.map((arrival) => [arrival.key, arrival]));
    const first = Math.min(...points.map(({ p_time }) => Date.parse(p_time)));
    const after = (time) => (Date.parse(time) - first) / 1000;
    const data = points.map(({ p_time, s_minus_p_s, used, keys }) => ({
      x: after(p_time),
      y: s_minus_p_s,
      key: keys[1],
      keys,
      hollow: !used,
      title: `${byKey.get(keys[1]).pick.station}: S−P ${number(s_minus_p_s, 2)} s`,
    }));
    const last = Math.max(...data.filter(({ hollow }) => !hollow).map(({ x }) => x));
    const line = vp_vs && [
      { x: after(origin_time), y: 0 },
      { x: last, y: (vp_vs - 1) * (last - after(origin_time)) },
    ];
    return {
      title: "S−P (s) by time of P (s after the first)",
      y: { zero: true },
      empty: "This needs a P and an S at one station, and two such stations for a line.",
      marks: [
        ...(line
          ? [
              {
                type: "line",
                data: line,
                tone: "muted",
                label: `vp/vs ${number(vp_vs, 2)}, origin at ${utc(origin_time, 1).slice(11)}`,
              },
            ]
          : []),
        { type: "points", data, tone: "1" },
      ],
    };
  },

  magnitudes({ magnitudes, arrivals }) {
    const unit = distanceUnit(arrivals);
    const byKey = new Map(arrivals.map((arrival) => [arrival.key, arrival]));
    const distanceOf = new Map(
      arrivals
        .filter(({ distance_deg }) => distance_deg != null)
        .map(({ pick, distance_deg }) => [pick.station, distance_deg]),
    );
    const measured = magnitudes.filter(({ station_magnitudes }) => station_magnitudes.length);
    const marks = measured.flatMap(({ type, value, uncertainty, station_magnitudes }, index) => {
      const tone = String((index % 6) + 1);
      const data = station_magnitudes
        .filter(({ key }) => byKey.has(key))
        .map(({ key, value: y, used, reason }) => {
          const arrival = byKey.get(key);
          return {
            x: unit.of(distanceOf.get(arrival.pick.station)),
            y,
            key,
            hollow: !used,
            title: `${nameOf(arrival)}: ${type} ${number(y, 2)}\n${reason}`,
          };
        });
      const label = `${type} ${number(value, 2)}${uncertainty == null ? "" : ` ±${number(uncertainty, 2)} (1σ)`}`;
      return [
        { type: "rule", y: value, tone },
        { type: "points", data, tone, label, symbol: ["circle", "square", "triangle", "diamond"][index % 4] },
      ];
    });
    return {
      title: `Station magnitude by distance (${unit.name})`,
      x: { zero: true },
      empty: "No amplitude or duration gives a magnitude. Add one to a pick, or see the table's notes.",
      marks,
    };
  },

  depth({ solutions, chosen }) {
    const solution = solutions[chosen];
    const title = "Probability (% per km) by depth (km)";
    if (!solution) return { title, empty: "Relocate to see what the picks say of the depth." };
    if (solution.depth_fixed)
      return { title, empty: "The depth is fixed. Clear it to see what the picks say." };
    const profile = solution.depth_profile.map(([x, y]) => ({ x, y: 100 * y }));
    const peak = Math.max(...profile.map(({ y }) => y));
    const [from, to] = solution.depth_interval_km;
    const deepest = Math.max(1.3 * to, profile.findLast(({ y }) => y > peak / 200)?.x ?? 0);
    return {
      title,
      x: { domain: [Math.min(0, profile[0]?.x ?? 0), deepest] },
      y: { zero: true },
      marks: [
        {
          type: "span",
          from,
          to,
          label: `90%: ${rounded(from)} to ${rounded(to)} km${solution.depth_resolved ? "" : ", unresolved"}`,
        },
        { type: "line", data: profile },
        { type: "rule", x: solution.depth_km, dash: true },
      ],
    };
  },
};

/** Keeps the plots up with the workbench, and gives their tabs. */
export function showPlots(element, workbench) {
  const plots = [...element.querySelectorAll("[data-plot]")].map((figure) => [
    figure,
    new Plot(figure, { selection: workbench.selection }),
  ]);
  const draw = () => {
    for (const [figure, plot] of plots)
      if (!figure.parentElement.hidden) plot.draw(PLOTS[figure.dataset.plot](workbench.view));
  };
  const switcher = tabs(element.querySelector("[role=tablist]"), draw);
  switcher.open();
  workbench.onChange(draw);
  return switcher;
}
