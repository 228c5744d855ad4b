// The wall's two canvases. Each is drawn afresh from the data in hand, and keeps nothing.
import { cssColour, pageScale } from "../pages/dom.js";
import { number, utc } from "../pages/format.js";

const FULL_SCALE = 1000;
const LINES_A_DAY = 48;
// The helicorder's noise takes this share of a line, and a large event is clipped at so many lines.
const NOISE_LINES = 0.07;
const MAX_LINES = 2.5;
// A trace of noise alone is not blown up to its full height.
const MIN_PEAK_OVER_NOISE = 15;

function prepare(canvas, leftRem) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const rem = 16 * pageScale();
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `${0.7 * rem}px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = "middle";
  const names = ["text", "muted", "line", "bad", "1", "2", "3"];
  const colours = Object.fromEntries(names.map((name) => [name, cssColour(name)]));
  const box = { left: leftRem * rem, right: width - rem, top: rem, bottom: height - 1.4 * rem };
  return { pen, colours, rem, ...box };
}

function label({ pen }, text, x, y, colour, align = "left") {
  Object.assign(pen, { fillStyle: colour, textAlign: align });
  pen.fillText(text, x, y);
}

function rule({ pen }, x, from, to, colour, width = 1) {
  pen.fillStyle = colour;
  pen.fillRect(x - width / 2, from, width, to - from);
}

function envelope({ pen }, trace, x, y, colour) {
  pen.beginPath();
  let down = false;
  trace.low.forEach((low, index) => {
    const at = x(trace.start + trace.from_s + index * trace.step_s);
    const counts = trace.peak / FULL_SCALE;
    if (low !== null) {
      pen[down ? "lineTo" : "moveTo"](at, y(low * counts));
      pen.lineTo(at, y((trace.high?.[index] ?? low) * counts));
    }
    down = low !== null;
  });
  Object.assign(pen, { strokeStyle: colour, lineWidth: 0.7 });
  pen.stroke();
}

function picks(sheet, trace, x, middle, reach, named) {
  for (const [time, phase, associated] of trace.picks) {
    const colour = sheet.colours[phase === "S" ? "3" : "2"];
    sheet.pen.globalAlpha = associated ? 1 : 0.5;
    rule(sheet, x(time), middle - reach, middle + reach, colour, 2);
    if (named) label(sheet, phase, x(time) + 3, middle - reach + 0.3 * sheet.rem, colour);
  }
  sheet.pen.globalAlpha = 1;
}

export function size(event) {
  return event.magnitude === null ? "Event" : `${event.magnitude_type || "M"} ${number(event.magnitude)}`;
}

export function drawTraces(canvas, { traces, events, now, span_s: span }) {
  const sheet = prepare(canvas, 7);
  const { left, right, top, bottom, colours, rem } = sheet;
  const x = (time) => right - ((now - time) / span) * (right - left);
  if (!traces.length) {
    label(
      sheet,
      "No station has sent data in the last day.",
      (left + right) / 2,
      bottom / 2,
      colours.muted,
      "center",
    );
    return;
  }
  for (let time = Math.ceil((now - span) / 60) * 60; time < now; time += 60) {
    rule(sheet, x(time), top, bottom, colours.line);
    label(sheet, utc(time * 1000).slice(11, 16), x(time), bottom + 0.7 * rem, colours.muted, "center");
  }
  const reach = (bottom - top) / traces.length / 2;
  traces.forEach((trace, index) => {
    const middle = top + (2 * index + 1) * reach;
    const gain = (0.95 * reach) / (Math.max(trace.peak, MIN_PEAK_OVER_NOISE * trace.noise) || 1);
    label(sheet, trace.stream, rem / 2, middle, colours.text);
    if (!trace.low.length) label(sheet, "no data", (left + right) / 2, middle, colours.bad, "center");
    envelope(sheet, trace, x, (counts) => middle - counts * gain, colours.text);
    picks(sheet, trace, x, middle, 0.8 * reach, true);
  });
  for (const event of events.filter(({ time }) => time > now - span)) {
    rule(sheet, x(event.time), top, bottom, colours.bad);
    label(sheet, size(event), x(event.time), top / 2, colours.bad, "center");
  }
}

/** The numbers of the half hours on show, the oldest first. */
export function linesAt({ now, row_s: length }) {
  const first = Math.floor(now / length) - LINES_A_DAY + 1;
  return Array.from({ length: LINES_A_DAY }, (_, index) => first + index);
}

export function drawDrum(canvas, rows, state) {
  const sheet = prepare(canvas, 3.2);
  const { left, right, top, bottom, colours, rem } = sheet;
  const { row_s: length, events } = state;
  const step = (bottom - top) / LINES_A_DAY;
  const noises = [...rows.values()].map((row) => row.noise).filter(Boolean);
  const gain = NOISE_LINES / (noises.sort((a, b) => a - b)[noises.length >> 1] ?? 1);
  for (let minute = 0; minute <= length / 60; minute += 5) {
    const at = left + ((minute * 60) / length) * (right - left);
    rule(sheet, at, top, bottom, colours.line);
    label(sheet, `+${minute}`, at, bottom + 0.7 * rem, colours.muted, "center");
  }
  linesAt(state).forEach((line, index) => {
    const middle = top + (index + 0.5) * step;
    const x = (time) => left + (time / length - line) * (right - left);
    const y = (counts) => middle - step * Math.max(-MAX_LINES, Math.min(MAX_LINES, counts * gain));
    if (line % 4 === 0) label(sheet, utc(line * length * 1000).slice(11, 16), rem / 2, middle, colours.muted);
    if (rows.has(line)) {
      envelope(sheet, rows.get(line), x, y, colours[line % 2 ? "1" : "text"]);
      picks(sheet, rows.get(line), x, middle, step / 2, false);
    }
    for (const event of events.filter(({ time }) => Math.floor(time / length) === line)) {
      label(sheet, "★", x(event.time), middle - 0.7 * step, colours.bad, "center");
    }
  });
}
