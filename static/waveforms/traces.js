// Draws a record section on a canvas that shows only the rows scrolled into view.
import { cssColour, pageScale } from "../pages/dom.js";
import { number } from "../pages/format.js";
import { scale } from "../pages/plot/scales.js";

const FULL_SCALE = 1000;
const LABEL_REM = 10.5;
const NARROW_LABEL_REM = 6.5;
const AXIS_REM = 1.5;
const ROW_REM = [2.9, 7];
const COLOURS = ["text", "muted", "line", "surface", "raised", "chosen", "accent", "warn", "2", "3"];
const POLARITY_MARKS = { positive: " ↑", negative: " ↓" };

export class Traces {
  /** Each has a `site`, its `zero` in ms and a `channel`, which is null where there are no data. */
  rows = [];
  span = [0, 1];
  gain = 1;
  caption = "";
  /** A row's index and seconds; while a pick is dragged out, its `uncertainty` too. */
  cursor = null;
  #colours;
  #marksOf;

  /** `marksOf(row)` gives its `picks` and predicted `phases`, each with a `name` and `seconds`. */
  constructor(scroller, marksOf) {
    this.scroller = scroller;
    this.canvas = scroller.querySelector("canvas");
    this.#marksOf = marksOf;
    const recolour = () =>
      (this.#colours = Object.fromEntries(COLOURS.map((name) => [name, cssColour(name)])));
    recolour();
    document.addEventListener("themechange", () => recolour() && this.draw());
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
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `${0.72 * this.#rem}px ${getComputedStyle(canvas).fontFamily}`;
    pen.textBaseline = "middle";
    const x = scale({}, this.span, [this.left, width]);
    const ticks = x.ticks(90);
    for (const [index, row] of this.rows.entries()) {
      const top = axis + index * rowHeight - scroller.scrollTop;
      if (top + rowHeight < axis || top > height) continue;
      this.#drawRow(pen, row, {
        x,
        ticks,
        top,
        width,
        height: rowHeight,
        current: index === this.cursor?.row,
      });
    }
    this.#fill(pen, "raised", 0, 0, width, axis);
    pen.fillStyle = this.#colours.muted;
    pen.fillText(this.caption, 8, axis / 2, this.left - 20);
    pen.textAlign = "center";
    for (const { value, text } of ticks) if (x(value) < width - 15) pen.fillText(text, x(value), axis / 2);
  }

  #fill(pen, colour, x, y, width, height, opacity = 1) {
    [pen.fillStyle, pen.globalAlpha] = [this.#colours[colour], opacity];
    pen.fillRect(x, y, width, height);
    pen.globalAlpha = 1;
  }

  #drawRow(pen, row, frame) {
    const { x, ticks, top, width, height, current } = frame;
    if (current) this.#fill(pen, "chosen", 0, top, width, height, 0.55);
    this.#fill(pen, "line", 0, top + height - 1, width, 1, row.last ? 1 : 0.4);
    this.#drawLabel(pen, row, frame);
    pen.save();
    pen.beginPath();
    pen.rect(this.left, top, width, height);
    pen.clip();
    for (const { value } of ticks) this.#fill(pen, "line", Math.round(x(value)), top, 1, height, 0.5);
    if (row.channel) this.#drawSamples(pen, row.channel, frame);
    const { phases, picks } = this.#marksOf(row);
    // The phases come most important first, and a name that would cover an earlier one is left out.
    const taken = [];
    for (const { name, seconds } of phases) {
      for (let y = top; y < top + height; y += 6) this.#fill(pen, "3", Math.round(x(seconds)), y, 1, 3);
      const [from, to] = [x(seconds), x(seconds) + pen.measureText(name).width + 4];
      if (taken.some((other) => from < other.to && to > other.from)) continue;
      this.#write(pen, "3", name, from + 3, top + height - 8);
      taken.push({ from, to });
    }
    for (const pick of picks) {
      const colour = pick.selected ? "accent" : pick.used ? "2" : "muted";
      this.#drawPick(pen, colour, pick, frame);
      this.#write(
        pen,
        colour,
        pick.name + (POLARITY_MARKS[pick.polarity] ?? ""),
        x(pick.seconds) + 4,
        top + 8,
      );
    }
    if (current) this.#drawPick(pen, "accent", { ...this.cursor, thin: true }, frame);
    pen.restore();
  }

  #drawPick(pen, colour, { seconds, uncertainty, thin }, { x, top, height }) {
    const reach = (uncertainty ?? 0) / this.secondsPerPixel;
    this.#fill(pen, colour, x(seconds) - reach, top, 2 * reach, height, 0.18);
    this.#fill(pen, colour, x(seconds) - (thin ? 0.5 : 1), top, thin ? 1 : 2, height);
  }

  #write(pen, colour, text, x, y) {
    [pen.strokeStyle, pen.lineWidth, pen.fillStyle] = [this.#colours.surface, 3, this.#colours[colour]];
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }

  #drawLabel(pen, { site, channel, label }, { top, height }) {
    const [middle, line] = [top + height / 2, 0.88 * this.#rem];
    const faults = [
      ...new Set(channel?.faults.map(({ kind }) => (kind === "response" ? "no response" : kind))),
    ];
    const place =
      site.distance_deg == null
        ? ""
        : `Δ ${number(site.distance_deg, 2)}°, baz ${number(site.backazimuth, 0)}°`;
    const lines = [
      ["text", label],
      ["muted", place],
      ["warn", channel ? faults.length && `! ${faults.join(", ")}` : `! ${site.unplaced || "no data here"}`],
    ].filter(([, text]) => text);
    for (const [index, [colour, text]] of lines.entries()) {
      pen.fillStyle = this.#colours[colour];
      pen.fillText(text, 8, middle + (index - (lines.length - 1) / 2) * line, this.left - 12);
    }
  }

  #drawSamples(pen, { from_s, step_s, low, high }, { x, top, height }) {
    const y = (value) => top + height / 2 - (value / FULL_SCALE) * this.gain * (height / 2 - 2);
    const first = Math.max(0, Math.floor((this.span[0] - from_s) / step_s) - 1);
    const last = Math.min(low.length, Math.ceil((this.span[1] - from_s) / step_s) + 2);
    pen.beginPath();
    for (let index = first; index < last; index++) {
      if (low[index] == null) continue;
      const place = x(from_s + index * step_s);
      // Entering each column by its nearer end draws a rising or falling line as a line.
      const ends = high ? [low[index], high[index]] : [low[index]];
      if (high && low[index - 1] + high[index - 1] > ends[0] + ends[1]) ends.reverse();
      if (index === first || low[index - 1] == null) pen.moveTo(place, y(ends[0]));
      for (const value of ends) pen.lineTo(place, y(value));
    }
    [pen.strokeStyle, pen.lineWidth, pen.lineJoin] = [this.#colours.text, 0.8, "bevel"];
    pen.stroke();
  }
}
