// The record section under the chosen station: one row for each, of which only those in view are drawn.
import { utc } from "../pages/format.js";
import { scale } from "../pages/plot/scales.js";
import { Pen, rangeOf } from "../waveforms/pen.js";

const LABEL_REM = 9.5;
const AXIS_REM = 1.4;
const ROW_REM = [1.7, 4];

export class Overview {
  /** The stations whose rows are in view. */
  visible = [];
  #state;
  #frame = null;

  constructor(scroller, state) {
    [this.scroller, this.#state] = [scroller, state];
    this.canvas = scroller.querySelector("canvas");
  }

  /** The station and the time under the pointer. The time is null over the names. */
  placeOf({ clientX, clientY }) {
    const box = this.canvas.getBoundingClientRect();
    const { left, top, width, height } = this.#frame;
    const site = this.#state.sites[Math.floor((clientY - box.top - top + this.scroller.scrollTop) / height)];
    const [x, [from, to]] = [clientX - box.left - left, this.#state.sectionSpan];
    const offset = from + (x / width) * (to - from);
    return { site, offset, ms: site && x >= 0 ? site.zero + offset : null };
  }

  get msPerPixel() {
    const [from, to] = this.#state.sectionSpan;
    return (to - from) / this.#frame.width;
  }

  reveal() {
    if (!this.#frame) return;
    const { top, height } = this.#frame;
    const [row, { scroller }] = [this.#state.sites.indexOf(this.#state.site), this];
    scroller.scrollTop = Math.min(
      (row - 1) * height,
      Math.max(scroller.scrollTop, (row + 2) * height + top - scroller.clientHeight),
    );
  }

  draw() {
    const [state, { scroller, canvas }] = [this.#state, this];
    const { clientWidth, clientHeight } = scroller;
    const pen = new Pen(canvas, clientWidth, clientHeight);
    const [left, top] = [LABEL_REM * pen.rem, AXIS_REM * pen.rem];
    const [least, most] = ROW_REM.map((size) => size * pen.rem);
    const height = Math.floor(Math.max(least, Math.min(most, (clientHeight - top) / state.sites.length)));
    this.#frame = { left, top, width: clientWidth - left, height };
    canvas.style.height = `${clientHeight}px`;
    canvas.parentElement.style.height = `${top + state.sites.length * height}px`;
    const first = Math.floor(scroller.scrollTop / height);
    this.visible = state.sites.slice(first, first + Math.ceil(clientHeight / height));
    for (const [index, site] of this.visible.entries()) {
      const span = state.sectionSpan.map((offset) => site.zero + offset);
      this.#drawRow(
        pen,
        { ...this.#frame, top: top + (first + index) * height - scroller.scrollTop, span },
        site,
      );
    }
    pen.fill("raised", 0, 0, clientWidth, top);
    const from =
      state.align === "origin" ? utc(state.sites[0]?.zero, 1).slice(11) : `predicted ${state.align}`;
    pen.write("muted", `s after ${from}`, 8, top / 2);
    const x = scale(
      {},
      state.sectionSpan.map((ms) => ms / 1000),
      [left, clientWidth],
    );
    for (const { value, text } of x.ticks(5 * pen.rem))
      if (x(value) < clientWidth - 15) pen.write("muted", text, x(value), top / 2, "center");
  }

  #drawRow(pen, lane, site) {
    const state = this.#state;
    const { left, top, width, height } = lane;
    const [record, picks] = [state.recordOf(site), state.picksOf(site)];
    if (site === state.site) {
      pen.fill("chosen", 0, top, left, height);
      pen.within(lane, (x) =>
        pen.fill("chosen", x(state.span[0]), top, x(state.span[1]) - x(state.span[0]), height),
      );
    }
    pen.fill("line", 0, top + height - 1, left + width, 1, 0.6);
    pen.write("text", site.station, 8, top + height / 2);
    pen.write(
      "muted",
      site.distance_deg == null ? "" : state.distanceText(site),
      left - 6,
      top + height / 2,
      "right",
    );
    const channel = record?.channels[Math.min(state.sectionChannel, record.channels.length - 1)];
    const range = channel && rangeOf(channel, state.band, lane.span);
    if (range) pen.trace(lane, channel, state.band, range);
    else if (record) pen.write("muted", "no samples here", left + 8, top + height / 2);
    pen.phases(lane, state.phasesOf(site).slice(0, 2), false);
    for (const pick of picks) if (pick.kind === "onset") pen.pick(lane, pick, true);
  }
}
