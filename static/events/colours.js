// How epicentres are coloured: by depth, age or type, on a scale fitted to the events in view.
import { number } from "../pages/format.js";
import { roundStep } from "../pages/plot/scales.js";

const RAMP = ["ramp-1", "ramp-2", "ramp-3", "ramp-4", "ramp-5", "ramp-6"];
// So few events at either end do not stretch the scale.
const TAIL = 0.03;
const UNKNOWN = { tone: "muted", symbol: "circle" };
const [HOUR, DAY, YEAR] = [3600e3, 86400e3, 365.25 * 86400e3];
const TYPE_STYLES = [
  { tone: "ramp-2", symbol: "circle" },
  { tone: "ramp-6", symbol: "square" },
  { tone: "ramp-1", symbol: "diamond" },
  { tone: "ramp-5", symbol: "star" },
  { tone: "ramp-3", symbol: "square" },
];

function range(values) {
  const sorted = Float64Array.from(values).sort();
  return [Math.floor(TAIL * sorted.length), Math.ceil((1 - TAIL) * sorted.length) - 1].map(
    (at) => sorted[at],
  );
}

/** Round values that cut a range into at most as many classes as the ramp has colours. */
function breaksOf([low, high]) {
  if (!(high > low)) return [];
  const step = roundStep((high - low) / (RAMP.length - 1));
  const first = Math.floor(low / step + 1e-9) + 1;
  return Array.from({ length: Math.ceil(high / step - 1e-9) - first }, (_, index) => (first + index) * step);
}

/** Where most events are far shallower than the deepest, as on the globe, the classes widen with depth. */
function depthBreaks(depths) {
  const [low, high] = range(depths);
  const median = Float64Array.from(depths).sort()[depths.length >> 1];
  if (!(high > 5 * Math.max(median, 1))) return breaksOf([low, high]);
  const ladder = [0.5, 1, 2, 5, 10, 15, 35, 70, 150, 300].filter((km) => km > low && km < high);
  const first = Math.max(0, ladder.findIndex((km) => km > median) - 2);
  return ladder
    .slice(Math.min(first, Math.max(0, ladder.length - RAMP.length + 1)))
    .slice(0, RAMP.length - 1);
}

function classed(valueOf, breaks, [below, above, unit]) {
  const text = (value) => number(value, 3).replace(/\.?0+$/, "");
  const styles = [...breaks, null].map((top, index) => {
    let label = index ? `${text(breaks[index - 1])} to ${text(top)}` : `${below} ${text(top)}`;
    if (top === null) label = index ? `${above} ${text(breaks[index - 1])} ${unit}` : "event";
    const tone = RAMP[Math.round((index * (RAMP.length - 1)) / Math.max(1, breaks.length))];
    return { tone, symbol: "circle", label };
  });
  return {
    legend: styles,
    styleOf(event) {
      const value = valueOf(event);
      let index = 0;
      while (value >= breaks[index]) index++;
      return value == null ? UNKNOWN : styles[index];
    },
  };
}

/** Each gives a `legend` and `styleOf(event)`, from the events in view. */
export const SCALES = {
  depth(events) {
    const depths = events.map(({ depth }) => depth).filter((depth) => depth != null);
    return classed(({ depth }) => depth, depthBreaks(depths), ["under", "over", "km deep"]);
  },

  age(events) {
    const now = Math.ceil(Date.now() / HOUR) * HOUR;
    const [newest, oldest] = range(events.map(({ time }) => now - time));
    const [unit, name] =
      oldest > 2 * YEAR ? [YEAR, "years"] : oldest > 3 * DAY ? [DAY, "days"] : [HOUR, "hours"];
    const breaks = breaksOf([newest / unit, oldest / unit]);
    return classed(({ time }) => (now - time) / unit, breaks, ["under", "over", `${name} old`]);
  },

  type(events) {
    const groups = [...Map.groupBy(events, ({ type }) => type)].filter(([type]) => type);
    const common = groups.sort((a, b) => b[1].length - a[1].length).slice(0, TYPE_STYLES.length);
    const styles = new Map(common.map(([label], index) => [label, { ...TYPE_STYLES[index], label }]));
    const rest = events.some(({ type }) => !styles.has(type))
      ? [{ ...UNKNOWN, label: "other, or not set" }]
      : [];
    return { legend: [...styles.values(), ...rest], styleOf: ({ type }) => styles.get(type) ?? UNKNOWN };
  },
};
