// The chosen station's components, large, with its spectrogram and its particle motion.
import { number, rounded, utc } from "../pages/format.js";
import { scale } from "../pages/plot/scales.js";
import { Pen, rangeOf } from "../waveforms/pen.js";
import { spectrum } from "./signal.js";

const LABEL_REM = 6.5;
const AXIS_REM = 1.4;
const SPECTROGRAM_DB = 55;
const SPECTROGRAM_COLUMN_PX = 3;
// Particle motion is drawn for this share of the span, from the cursor on.
const MOTION_SHARE = 0.04;

const brief = (peak) => (peak && (peak < 1e-3 || peak >= 1e6) ? peak.toExponential(1) : rounded(peak));

export class Enlarged {
  /** The box of each channel, as last drawn. */
  lanes = [];
  #state;
  #spectrogram = {};

  constructor(canvas, state) {
    [this.canvas, this.#state] = [canvas, state];
  }

  /** The lane and the time under the pointer. Below the last lane, it is the last. */
  placeOf({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    const [{ left, top, height }, [from]] = [this.lanes[0], this.#state.span];
    const lane = Math.max(0, Math.min(this.lanes.length - 1, Math.floor((clientY - box.top - top) / height)));
    return { lane, ms: from + (clientX - box.left - left) * this.msPerPixel };
  }

  get msPerPixel() {
    const [from, to] = this.#state.span;
    return (to - from) / this.lanes[0].width;
  }

  draw(cursor) {
    const state = this.#state;
    const { site, span, band, shown } = state;
    const { clientWidth, clientHeight } = this.canvas.parentElement;
    const pen = new Pen(this.canvas, clientWidth, clientHeight);
    const record = site && state.recordOf(site);
    const channels = record?.channels ?? [];
    const [left, top] = [LABEL_REM * pen.rem, AXIS_REM * pen.rem];
    const side = shown.motion ? Math.min((clientHeight - top) / 2, clientWidth / 4) : 0;
    const count = Math.max(1, channels.length);
    const height = (clientHeight - top) / (count + (shown.spectrogram ? 1 : 0));
    const laneAt = (index) => ({
      left,
      top: top + index * height,
      width: clientWidth - left - side,
      height,
      span,
    });
    this.lanes = Array.from({ length: count }, (_, index) => laneAt(index));
    if (!site) return;
    this.#drawAxis(pen, { ...laneAt(0), height: clientHeight - top });
    if (!channels.length) {
      const words = record ? "The archive has no samples of this station here." : "Loading…";
      pen.write("muted", words, clientWidth / 2, clientHeight / 2, "center");
    }
    const ranges = channels.map((channel) => rangeOf(channel, band, span));
    const most = Math.max(...ranges.map((range) => range?.peak ?? 0));
    for (const [index, channel] of channels.entries()) {
      const [lane, range] = [this.lanes[index], ranges[index]];
      const middle = lane.top + height / 2;
      if (index === cursor?.lane) pen.fill("chosen", 0, lane.top, left, height);
      pen.fill("line", 0, lane.top + height - 1, left + lane.width, 1);
      pen.write(
        "text",
        [channel.location, channel.code].filter(Boolean).join("."),
        8,
        middle - 0.5 * pen.rem,
      );
      pen.write(
        "muted",
        range ? `±${brief(range.peak)} ${channel.unit}` : "no samples",
        8,
        middle + 0.5 * pen.rem,
        "left",
        left - 12,
      );
      if (channel.upsideDown) pen.write("warn", "turned over", 8, middle + 1.5 * pen.rem);
      if (range)
        pen.trace(lane, channel, band, { ...range, peak: (shown.alike ? most : range.peak) / state.gain });
    }
    const channel = channels[cursor?.lane ?? 0];
    if (shown.spectrogram && channel) this.#drawSpectrogram(pen, laneAt(count), channel);
    if (side) this.#drawMotion(pen, { left: clientWidth - side, top, side }, channels, cursor);
    const whole = { ...laneAt(0), height: clientHeight - top };
    pen.phases(whole, state.phasesOf(site), true);
    for (const pick of state.picksOf(site)) {
      const moved =
        cursor?.pick === pick.key
          ? { ...pick, ms: cursor.ms, uncertainty_s: cursor.uncertainty_s ?? pick.uncertainty_s }
          : pick;
      const own =
        pick.kind === "amplitude" && this.lanes[channels.findIndex(({ code }) => code === pick.channel)];
      pen.pick(own || whole, moved, true);
    }
    if (cursor) this.#drawCursor(pen, whole, cursor);
  }

  #drawAxis(pen, lane) {
    const { left, top, width, height, span } = lane;
    const x = scale({ time: true }, span, [left, left + width]);
    pen.fill("raised", 0, 0, this.canvas.width, top);
    pen.write("muted", utc(span[0]).slice(0, 10), 8, top / 2);
    for (const { value, text } of x.ticks(4.5 * pen.rem)) {
      pen.fill("line", Math.round(x(value)), top, 1, height, 0.5);
      if (x(value) > left + 20 && x(value) < left + width - 25)
        pen.write("muted", text, x(value), top / 2, "center");
    }
  }

  #drawCursor(pen, whole, { lane, ms, from, uncertainty_s, pick }) {
    const [{ top, height }, [first, last]] = [this.lanes[lane] ?? whole, whole.span];
    pen.within(whole, (x) => {
      pen.fill("accent", x(ms) - 0.5, whole.top, 1, whole.height, 0.7);
      if (from != null) pen.fill("6", x(from), top, x(ms) - x(from), height, 0.15);
      const reach = x(ms + 1000 * (pick ? 0 : (uncertainty_s ?? 0))) - x(ms);
      pen.fill("accent", x(ms) - reach, whole.top, 2 * reach, whole.height, 0.15);
      if (this.#state.shown.motion)
        pen.fill(
          "accent",
          x(ms),
          whole.top,
          x(ms + MOTION_SHARE * (last - first)) - x(ms),
          whole.height,
          0.08,
        );
    });
  }

  /** Of the samples before the filter, so that it shows which filter to choose. */
  #drawSpectrogram(pen, lane, channel) {
    const [first, last] = lane.span.map((ms) => channel.indexAt(ms));
    const key = [first, last, lane.width, pen.colour("1")].join();
    if (this.#spectrogram.key !== key || this.#spectrogram.channel !== channel) {
      const size = 2 ** Math.max(5, Math.min(9, Math.round(Math.log2((last - first) / 25))));
      const count = Math.ceil(lane.width / SPECTROGRAM_COLUMN_PX);
      const columns = Array.from({ length: count }, (_, column) =>
        spectrum(channel.raw, first + ((column + 0.5) * (last - first)) / count, size),
      );
      const most = Math.max(...columns.map((levels) => Math.max(...levels.subarray(1)) || -Infinity));
      const pixels = new ImageData(count, size / 2);
      const colour = pen
        .colour("1")
        .match(/[\d.]+/g)
        .slice(0, 3)
        .map(Number);
      for (const [column, levels] of columns.entries()) {
        for (const [bin, level] of levels.entries()) {
          const at = 4 * ((size / 2 - 1 - bin) * count + column);
          pixels.data.set(colour, at);
          pixels.data[at + 3] = 255 * Math.max(0, 1 + (level - most) / SPECTROGRAM_DB) ** 2;
        }
      }
      const picture = new OffscreenCanvas(count, size / 2);
      picture.getContext("2d").putImageData(pixels, 0, 0);
      this.#spectrogram = { key, channel, picture };
    }
    pen.context.drawImage(this.#spectrogram.picture, lane.left, lane.top, lane.width, lane.height);
    const y = scale({}, [0, channel.rateHz / 2], [lane.top + lane.height, lane.top]);
    for (const { value, text } of y.ticks(1.3 * pen.rem))
      if (value && y(value) > lane.top + 4)
        pen.write("muted", `${text} Hz`, lane.left - 4, y(value), "right");
    pen.write("text", channel.code, 8, lane.top + lane.height / 2);
  }

  /** Seen from above, and from the side: the vertical against the second channel. */
  #drawMotion(pen, { left, top, side }, channels, cursor) {
    const { band, span } = this.#state;
    pen.fill("surface", left, top, side, this.canvas.height);
    pen.fill("line", left, 0, 1, this.canvas.height);
    if (channels.length < 3 || !cursor) {
      const words = channels.length < 3 ? "Needs three components" : "Point at an onset";
      return pen.write("muted", words, left + side / 2, top + side, "center");
    }
    const lengthMs = MOTION_SHARE * (span[1] - span[0]);
    const count = Math.min(
      2000,
      Math.ceil((lengthMs * Math.max(...channels.map(({ rateHz }) => rateHz))) / 1000) + 1,
    );
    const parts = channels.slice(0, 3).map((channel) => {
      const at = (step) => Math.round(channel.indexAt(cursor.ms + (step * lengthMs) / (count - 1)));
      const values = Array.from({ length: count }, (_, step) => channel.samples(band)[at(step)] ?? NaN);
      const mean = values.reduce((sum, value) => sum + value, 0) / count;
      return values.map((value) => value - mean);
    });
    const perUnit = (0.42 * side) / Math.max(...parts.flat().map(Math.abs));
    const { context } = pen;
    for (const [row, [across, up]] of [
      [2, 1],
      [1, 0],
    ].entries()) {
      const [x, y] = [left + side / 2, top + (row + 0.5) * side];
      pen.fill("line", x - 0.45 * side, y, 0.9 * side, 1);
      pen.fill("line", x, y - 0.45 * side, 1, 0.9 * side);
      const place = (step) => [x + parts[across][step] * perUnit, y - parts[up][step] * perUnit];
      context.beginPath();
      for (let step = 0; step < count; step++) context.lineTo(...place(step));
      Object.assign(context, { strokeStyle: pen.colour("text"), lineWidth: 1 });
      context.stroke();
      pen.fill("accent", ...place(0).map((value) => value - 2.5), 5, 5);
      pen.write("muted", channels[across].code.at(-1), x + 0.45 * side, y + 8, "right");
      pen.write("muted", channels[up].code.at(-1), x + 4, y - 0.42 * side);
    }
    pen.write("muted", `${number(lengthMs / 1000, 2)} s of motion`, left + side / 2, top / 2, "center");
  }
}
