// The wall's two canvases. Each is drawn afresh from the data in hand, and keeps nothing.
import { number, utc } from "../pages/format.js";
import { toneOf } from "../pages/phases.js";
import { Pen } from "../waveforms/pen.js";
import { FULL_SCALE } from "../waveforms/requests.js";

const LINES_A_DAY = 48;
// The helicorder's noise takes this share of a line, and a large event is clipped at so many lines.
const NOISE_LINES = 0.07;
const MAX_LINES = 2.5;
// A trace of noise alone is not blown up to its full height.
const MIN_PEAK_OVER_NOISE = 15;

function prepare(canvas, leftRem) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const pen = new Pen(canvas, width, height);
  const { rem } = pen;
  return { pen, rem, left: leftRem * rem, right: width - rem, top: rem, bottom: height - 1.4 * rem };
}

const rule = (pen, x, from, to, colour, width = 1) => pen.fill(colour, x - width / 2, from, width, to - from);

function envelope(pen, trace, x, y, colour) {
  const { context } = pen;
  context.beginPath();
  let down = false;
  trace.low.forEach((low, index) => {
    const at = x(trace.start + trace.from_s + index * trace.step_s);
    const counts = trace.peak / FULL_SCALE;
    if (low !== null) {
      context[down ? "lineTo" : "moveTo"](at, y(low * counts));
      context.lineTo(at, y((trace.high?.[index] ?? low) * counts));
    }
    down = low !== null;
  });
  Object.assign(context, { strokeStyle: pen.colour(colour), lineWidth: 0.7 });
  context.stroke();
}

/** A pick without an event is grey, as in the picker. */
function picks(pen, trace, x, middle, reach, named) {
  for (const [time, phase, associated] of trace.picks) {
    const colour = associated ? toneOf(phase) : "muted";
    rule(pen, x(time), middle - reach, middle + reach, colour, 2);
    if (named) pen.write(colour, phase, x(time) + 3, middle - reach + 0.3 * pen.rem);
  }
}

export function size(event) {
  return event.magnitude === null ? "Event" : `${event.magnitude_type || "M"} ${number(event.magnitude)}`;
}

export function drawTraces(canvas, { traces, events, now, span_s: span }) {
  const { pen, rem, left, right, top, bottom } = prepare(canvas, 7);
  const x = (time) => right - ((now - time) / span) * (right - left);
  if (!traces.length) {
    pen.write("muted", "No station has sent data in the last day.", (left + right) / 2, bottom / 2, "center");
    return;
  }
  for (let time = Math.ceil((now - span) / 60) * 60; time < now; time += 60) {
    rule(pen, x(time), top, bottom, "line");
    pen.write("muted", utc(time * 1000).slice(11, 16), x(time), bottom + 0.7 * rem, "center");
  }
  const reach = (bottom - top) / traces.length / 2;
  traces.forEach((trace, index) => {
    const middle = top + (2 * index + 1) * reach;
    const gain = (0.95 * reach) / (Math.max(trace.peak, MIN_PEAK_OVER_NOISE * trace.noise) || 1);
    pen.write("text", trace.stream, rem / 2, middle);
    if (!trace.low.length) pen.write("bad", "no data", (left + right) / 2, middle, "center");
    envelope(pen, trace, x, (counts) => middle - counts * gain, "text");
    picks(pen, trace, x, middle, 0.8 * reach, true);
  });
  for (const event of events.filter(({ time }) => time > now - span)) {
    rule(pen, x(event.time), top, bottom, "bad");
    pen.write("bad", size(event), x(event.time), top / 2, "center");
  }
}

/** The numbers of the half hours on show, the oldest first. */
export function linesAt({ now, row_s: length }) {
  const first = Math.floor(now / length) - LINES_A_DAY + 1;
  return Array.from({ length: LINES_A_DAY }, (_, index) => first + index);
}

export function drawDrum(canvas, rows, state) {
  const { pen, rem, left, right, top, bottom } = prepare(canvas, 3.2);
  const { row_s: length, events } = state;
  const step = (bottom - top) / LINES_A_DAY;
  const noises = [...rows.values()].map((row) => row.noise).filter(Boolean);
  const gain = NOISE_LINES / (noises.sort((a, b) => a - b)[noises.length >> 1] ?? 1);
  for (let minute = 0; minute <= length / 60; minute += 5) {
    const at = left + ((minute * 60) / length) * (right - left);
    rule(pen, at, top, bottom, "line");
    pen.write("muted", `+${minute}`, at, bottom + 0.7 * rem, "center");
  }
  linesAt(state).forEach((line, index) => {
    const middle = top + (index + 0.5) * step;
    const x = (time) => left + (time / length - line) * (right - left);
    const y = (counts) => middle - step * Math.max(-MAX_LINES, Math.min(MAX_LINES, counts * gain));
    if (line % 4 === 0) pen.write("muted", utc(line * length * 1000).slice(11, 16), rem / 2, middle);
    if (rows.has(line)) {
      envelope(pen, rows.get(line), x, y, line % 2 ? "muted" : "text");
      picks(pen, rows.get(line), x, middle, step / 2, false);
    }
    for (const event of events.filter(({ time }) => Math.floor(time / length) === line)) {
      pen.write("bad", "★", x(event.time), middle - 0.7 * step, "center");
    }
  });
}
