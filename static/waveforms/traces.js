// Draws a record section on a canvas that shows only the rows scrolled into view.
import { pageScale } from "../pages/dom.js";
import { number } from "../pages/format.js";
import { scale } from "../pages/plot/scales.js";
import { distanceUnit } from "../review/arrival.js";
import { Pen } from "./pen.js";
import { FULL_SCALE } from "./requests.js";

const LABEL_REM = 10.5;
const NARROW_LABEL_REM = 6.5;
const AXIS_REM = 1.5;
const ROW_REM = [2.9, 7];

export class Traces {
  /** Each has a `site`, its `zero` in ms and a `channel`, which is null where there are no data. */
  rows = [];
  span = [0, 1];
  gain = 1;
  caption = "";
  /** A row's index and seconds; while a pick is dragged out, its `uncertainty` too. */
  cursor = null;
  #marksOf;

  /** `marksOf(row)` gives its `picks` and predicted `phases`, each with a `name` and `seconds`. */
  constructor(scroller, marksOf) {
    this.scroller = scroller;
    this.canvas = scroller.querySelector("canvas");
    this.#marksOf = marksOf;
    document.addEventListener("themechange", () => this.draw());
    scroller.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(scroller);
  }

  get #rem() {
    return 16 * pageScale();
  }

  get left() {
    return (this.scroller.clientWidth < 40 * this.#rem ? NARROW_LABEL_REM : LABEL_REM) * this.#rem;
  }

  get width() {
    return Math.max(1, this.scroller.clientWidth - this.left);
  }

  get secondsPerPixel() {
    return (this.span[1] - this.span[0]) / this.width;
  }

  get #rowHeight() {
    const room = parseFloat(getComputedStyle(this.scroller).maxHeight) - AXIS_REM * this.#rem - 4;
    const [least, most] = ROW_REM.map((size) => size * this.#rem);
    return Math.floor(Math.min(most, Math.max(least, room / this.rows.length)));
  }

  /** The row and the time under the pointer; the row is null over the axis or below the last. */
  placeOf({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    const y = clientY - box.top - AXIS_REM * this.#rem;
    const row = Math.floor((y + this.scroller.scrollTop) / this.#rowHeight);
    const seconds = this.span[0] + (clientX - box.left - this.left) * this.secondsPerPixel;
    return { row: y >= 0 && row < this.rows.length ? row : null, seconds };
  }

  reveal(row) {
    const [top, height] = [row * this.#rowHeight, this.scroller.clientHeight - AXIS_REM * this.#rem];
    this.scroller.scrollTop = Math.min(
      top,
      Math.max(this.scroller.scrollTop, top + this.#rowHeight - height),
    );
  }

  draw() {
    const { canvas, scroller } = this;
    if (!scroller.clientWidth) return;
    const [axis, rowHeight] = [AXIS_REM * this.#rem, this.#rowHeight];
    canvas.parentElement.style.height = `${axis + Math.max(1, this.rows.length) * rowHeight}px`;
    const [width, height] = [scroller.clientWidth, scroller.clientHeight];
    canvas.style.height = `${height}px`;
    const pen = new Pen(canvas, width, height);
    const x = scale({}, this.span, [this.left, width]);
    const ticks = x.ticks(90);
    const unit = distanceUnit(this.rows.map(({ site }) => site));
    const span = this.span.map((seconds) => 1000 * seconds);
    for (const [index, row] of this.rows.entries()) {
      const top = axis + index * rowHeight - scroller.scrollTop;
      if (top + rowHeight < axis || top > height) continue;
      const lane = { left: this.left, top, width: this.width, height: rowHeight, span };
      this.#drawRow(pen, row, lane, { x, ticks, unit, current: index === this.cursor?.row });
    }
    pen.fill("raised", 0, 0, width, axis);
    pen.write("muted", this.caption, 8, axis / 2, "left", this.left - 20);
    for (const { value, text } of ticks)
      if (x(value) < width - 15) pen.write("muted", text, x(value), axis / 2, "center");
  }

  #drawRow(pen, row, lane, { x, ticks, unit, current }) {
    const { left, top, width, height } = lane;
    if (current) pen.fill("chosen", 0, top, left + width, height, 0.55);
    pen.fill("line", 0, top + height - 1, left + width, 1, row.last ? 1 : 0.4);
    this.#drawLabel(pen, row, lane, unit);
    pen.within(lane, () => {
      for (const { value } of ticks) pen.fill("line", Math.round(x(value)), top, 1, height, 0.5);
      if (row.channel) this.#drawSamples(pen, row.channel, { x, top, height });
    });
    const { phases, picks } = this.#marksOf(row);
    const timed = (mark) => ({ ...mark, kind: "onset", ms: 1000 * mark.seconds });
    pen.phases(lane, phases.map(timed), true);
    for (const pick of picks) pen.pick(lane, timed(pick), true);
    if (!current) return;
    const [at, reach] = [x(this.cursor.seconds), (this.cursor.uncertainty ?? 0) / this.secondsPerPixel];
    pen.within(lane, () => {
      pen.fill("accent", at - reach, top, 2 * reach, height, 0.18);
      pen.fill("accent", at - 0.5, top, 1, height);
    });
  }

  #drawLabel(pen, { site, channel, label }, { left, top, height }, unit) {
    const [middle, line] = [top + height / 2, 0.88 * pen.rem];
    const faults = [
      ...new Set(channel?.faults.map(({ kind }) => (kind === "response" ? "no response" : kind))),
    ];
    const place =
      site.distance_deg != null &&
      `Δ ${unit.withUnit(site.distance_deg)}, baz ${number(site.backazimuth, 0)}°`;
    const lines = [
      ["text", label],
      ["muted", place],
      ["warn", channel ? faults.length && `! ${faults.join(", ")}` : `! ${site.unplaced || "no data here"}`],
    ].filter(([, text]) => text);
    for (const [index, [colour, text]] of lines.entries())
      pen.write(colour, text, 8, middle + (index - (lines.length - 1) / 2) * line, "left", left - 12);
  }

  #drawSamples(pen, { from_s, step_s, low, high }, { x, top, height }) {
    const { context } = pen;
    const y = (value) => top + height / 2 - (value / FULL_SCALE) * this.gain * (height / 2 - 2);
    const first = Math.max(0, Math.floor((this.span[0] - from_s) / step_s) - 1);
    const last = Math.min(low.length, Math.ceil((this.span[1] - from_s) / step_s) + 2);
    context.beginPath();
    for (let index = first; index < last; index++) {
      if (low[index] == null) continue;
      const place = x(from_s + index * step_s);
      // Entering each column by its nearer end draws a rising or falling line as a line.
      const ends = high ? [low[index], high[index]] : [low[index]];
      if (high && low[index - 1] + high[index - 1] > ends[0] + ends[1]) ends.reverse();
      if (index === first || low[index - 1] == null) context.moveTo(place, y(ends[0]));
      for (const value of ends) context.lineTo(place, y(value));
    }
    Object.assign(context, { strokeStyle: pen.colour("text"), lineWidth: 0.8, lineJoin: "bevel" });
    context.stroke();
  }
}
