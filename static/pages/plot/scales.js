// Axes: from a range of values to pixels and round ticks.
import { number, utc } from "../format.js";

const MINUTE = 60e3;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const YEAR = 365.25 * DAY;
const TIME_STEPS_MS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * 1000, count * MINUTE]),
  ...[1, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
].sort((a, b) => a - b);
const PADDING = 0.05;

export const toNumber = (value) => (typeof value === "string" ? Date.parse(value) : (value ?? NaN));

export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
}

export function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, index) => (first + index) * step,
  );
}

function linearTicks(low, high, count, step = roundStep((high - low) / count)) {
  const decimals = Math.min(20, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  const text = (value) =>
    value && (decimals > 5 || step >= 1e6) ? value.toExponential(1) : number(value, decimals);
  return multiples(step, low, high).map((value) => ({ value, text: text(value) }));
}

function logTicks(low, high, count) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const decades = Math.log10(high / low);
  if (decades < 0.7) return linearTicks(low, high, count);
  return multiples(Math.ceil(decades / count), first, last)
    .flatMap((power) =>
      (decades * 2.5 <= count ? [1, 2, 5] : [1]).map((factor) => Number(`${factor}e${power}`)),
    )
    .filter((value) => value >= low * 0.999 && value <= high * 1.001)
    .map((value) => ({ value, text: value < 1e-3 || value >= 1e5 ? value.toExponential(0) : String(value) }));
}

function timeTicks(low, high, count) {
  const least = (high - low) / count;
  const step = least < 500 ? roundStep(least) : TIME_STEPS_MS.find((each) => each >= least);
  if (step) {
    const part = (value) => (value % DAY ? [11, step < MINUTE ? undefined : 16] : [0, 10]);
    return multiples(step, low, high).map((value) => ({
      value,
      text: utc(value, step < 1000 ? 2 : 0).slice(...part(value)),
    }));
  }
  const months =
    [1, 3, 6].find((each) => (each * YEAR) / 12 >= least) ?? 12 * roundStep(Math.max(1, least / YEAR));
  const monthOf = (time) => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
  return multiples(months, monthOf(low) + 1, monthOf(high))
    .map((month) => Date.UTC(Math.floor(month / 12), month % 12))
    .map((value) => ({ value, text: utc(value).slice(0, months < 12 ? 7 : 4) }));
}

/** The range that an axis shows: its own `domain`, or all the values with a little room. */
export function domainOf(axis, values, padded = true) {
  const [forward, back] = axis.log ? [Math.log10, (value) => 10 ** value] : [Number, Number];
  let [low, high] = axis.zero ? [0, 0] : [Infinity, -Infinity];
  for (const value of values) {
    const place = forward(value);
    if (Number.isFinite(place)) [low, high] = [Math.min(low, place), Math.max(high, place)];
  }
  if (low > high) [low, high] = [0, 1];
  if (axis.symmetric) [low, high] = [-Math.max(-low, high), Math.max(-low, high)];
  const room = low === high ? (axis.time ? HOUR : 1) : (high - low) * PADDING * padded;
  const fitted = [axis.zero && low === 0 ? 0 : low - room, high + room].map(back);
  const [from, to] = fitted.map((value, end) =>
    axis.domain?.[end] == null ? value : toNumber(axis.domain[end]),
  );
  return from === to ? [from, from + 1] : [from, to];
}

/** A function from values to pixels, with `invert` and `ticks`. */
export function scale(axis, [first, last], pixels) {
  const [from, to] = axis.reverse ? pixels.toReversed() : pixels;
  const forward = axis.log ? Math.log10 : Number;
  const span = forward(last) - forward(first);
  const place = (value) => from + ((forward(toNumber(value)) - forward(first)) / span) * (to - from);
  place.invert = (pixel) => {
    const value = forward(first) + ((pixel - from) / (to - from)) * span;
    return axis.log ? 10 ** value : value;
  };
  place.ticks = (spacing) => {
    const count = Math.max(2, Math.abs(to - from) / spacing);
    const [low, high] = [Math.min(first, last), Math.max(first, last)];
    if (axis.names) return axis.names.map((text, value) => ({ value, text }));
    if (axis.time) return timeTicks(low, high, count / 1.5);
    const ticks = axis.log
      ? logTicks(low, high, count)
      : linearTicks(low, high, count, axis.step ?? undefined);
    return ticks.length < 2 ? linearTicks(low, high, 5) : ticks;
  };
  return place;
}
