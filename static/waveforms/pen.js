// Drawing traces, and the marks on them, on a canvas.
import { cssColour, pageScale } from "../pages/dom.js";
import { rounded } from "../pages/format.js";
import { toneOf } from "../pages/phases.js";

const COLOURS = [
  "text",
  "muted",
  "line",
  "surface",
  "raised",
  "chosen",
  "accent",
  "warn",
  "bad",
  "1",
  "2",
  "3",
  "6",
];
const POLARITY_MARKS = { positive: " ↑", negative: " ↓" };

let colours = null;
document.addEventListener("themechange", () => (colours = null));

function colourOf({ kind, name, used }) {
  if (!used) return "muted";
  return kind === "onset" ? toneOf(name) : "6";
}

/** The middle of a channel's samples within a span, and how far they reach from it. */
export function rangeOf(channel, band, [from, to]) {
  const samples = channel.samples(band);
  const last = Math.min(samples.length, Math.ceil(channel.indexAt(to)));
  let [low, high, sum, count] = [Infinity, -Infinity, 0, 0];
  for (let index = Math.max(0, Math.floor(channel.indexAt(from))); index < last; index++) {
    const value = samples[index];
    if (value < low) low = value;
    if (value > high) high = value;
    if (Number.isNaN(value)) continue;
    sum += value;
    count++;
  }
  return count ? { middle: sum / count, peak: Math.max(high - sum / count, sum / count - low) } : null;
}

/** A lane is a box of `left`, `top`, `width` and `height`, with the `span` in ms that it shows. */
export class Pen {
  rem = 16 * pageScale();

  constructor(canvas, width, height) {
    colours ??= Object.fromEntries(COLOURS.map((name) => [name, cssColour(name)]));
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    this.context = canvas.getContext("2d");
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.font = `${0.72 * this.rem}px ${getComputedStyle(canvas).fontFamily}`;
    this.context.textBaseline = "middle";
  }

  colour(name) {
    return colours[name];
  }

  fill(colour, x, y, width, height, opacity = 1) {
    Object.assign(this.context, { fillStyle: colours[colour], globalAlpha: opacity });
    this.context.fillRect(x, y, width, height);
    this.context.globalAlpha = 1;
  }

  write(colour, text, x, y, textAlign = "left", maxWidth = undefined) {
    const { context } = this;
    Object.assign(context, {
      strokeStyle: colours.surface,
      lineWidth: 3,
      lineJoin: "round",
      fillStyle: colours[colour],
      textAlign,
    });
    context.strokeText(text, x, y, maxWidth);
    context.fillText(text, x, y, maxWidth);
  }

  /** Runs `draw`, which gets the x of a time, and keeps it within the lane. */
  within({ left, top, width, height, span: [from, to] }, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(left, top, width, height);
    this.context.clip();
    draw((ms) => left + ((ms - from) / (to - from)) * width);
    this.context.restore();
  }

  /** Sample by sample where they lie apart; else each column from its least to its greatest. */
  trace(lane, channel, band, { middle, peak }, colour = "text") {
    const { context } = this;
    const samples = channel.samples(band);
    const [first, last] = lane.span.map((ms) => channel.indexAt(ms));
    const perPixel = (last - first) / lane.width;
    const y = (value) =>
      lane.top + lane.height / 2 - ((value - middle) / (peak || 1)) * (lane.height / 2 - 2);
    this.within(lane, () => {
      if (perPixel > 3) {
        context.fillStyle = colours[colour];
        for (let column = 0; column < lane.width; column++) {
          let [low, high] = [Infinity, -Infinity];
          const end = Math.min(samples.length - 1, first + (column + 1) * perPixel);
          for (let index = Math.max(0, Math.floor(first + column * perPixel)); index <= end; index++) {
            if (samples[index] < low) low = samples[index];
            if (samples[index] > high) high = samples[index];
          }
          if (high >= low)
            context.fillRect(Math.round(lane.left + column), y(high) - 0.4, 1, y(low) - y(high) + 0.8);
        }
        return;
      }
      context.beginPath();
      const end = Math.min(samples.length - 1, Math.ceil(last));
      for (let index = Math.max(0, Math.floor(first)); index <= end; index++)
        context[Number.isNaN(samples[index - 1]) ? "moveTo" : "lineTo"](
          lane.left + (index - first) / perPixel,
          y(samples[index]),
        );
      Object.assign(context, { strokeStyle: colours[colour], lineWidth: 1, lineJoin: "bevel" });
      context.stroke();
    });
  }

  /** Predicted phases, most important first: a name that would cover an earlier one is left out. */
  phases(lane, phases, named) {
    this.within(lane, (x) => {
      const taken = [];
      for (const { name, ms } of phases) {
        for (let y = lane.top; y < lane.top + lane.height; y += 6) this.fill("3", Math.round(x(ms)), y, 1, 3);
        const [from, to] = [x(ms), x(ms) + this.context.measureText(name).width + 4];
        if (!named || taken.some((other) => from < other.to && to > other.from)) continue;
        this.write("3", name, from + 3, lane.top + lane.height - 0.5 * this.rem);
        taken.push({ from, to });
      }
    });
  }

  pick(lane, pick, named) {
    const { top, height } = lane;
    const colour = colourOf(pick);
    this.within(lane, (x) => {
      const at = x(pick.ms);
      const reach =
        x(pick.ms + 1000 * ((pick.kind === "amplitude" ? pick.period_s / 2 : pick.uncertainty_s) || 0)) - at;
      const width = pick.selected ? 3 : pick.kind === "onset" ? 1.6 : 1;
      this.fill(colour, at - reach, top, 2 * reach, height, 0.16);
      this.fill(colour, at - width / 2, top, width, height, pick.kind === "amplitude" ? 0.5 : 1);
      if (!named) return;
      const size = {
        amplitude: ` ${rounded(pick.amplitude_nm)} nm`,
        end: pick.duration_s ? ` ${rounded(pick.duration_s)} s` : "",
      };
      const text = pick.name + (POLARITY_MARKS[pick.polarity] ?? "") + (size[pick.kind] ?? "");
      this.write(colour, text, at + 4, top + (pick.kind === "onset" ? 0.55 : 1.4) * this.rem);
    });
  }
}
