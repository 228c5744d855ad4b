// Turns what the analyst does at the cursor into steps of the workbench's trial.
import { onsetsAt } from "./requests.js";
import { iso } from "../pages/format.js";
import { familyOf } from "../pages/phases.js";

export class Picker {
  #workbench;
  #traces;

  constructor(workbench, traces) {
    this.#workbench = workbench;
    this.#traces = traces;
  }

  /** A row's picks, with their times in the section's seconds. */
  picksOf({ site, zero }) {
    return onsetsAt(this.#workbench, site).map(({ key, pick, taken, ms }) => ({
      key,
      phase: pick.phase,
      name: pick.phase || taken || "?",
      seconds: (ms - zero) / 1000,
      uncertainty_s: pick.uncertainty_s,
      polarity: pick.polarity,
      used: pick.use_time,
      selected: this.#workbench.selection.has(key),
    }));
  }

  /** The row's pick that is nearest a time, if one is within so many pixels. */
  nearest({ row, seconds }, pixels = Infinity) {
    const apart = (pick) => Math.abs(pick.seconds - seconds) / this.#traces.secondsPerPixel;
    const [pick] =
      row == null ? [] : this.picksOf(this.#traces.rows[row]).sort((a, b) => apart(a) - apart(b));
    return pick && apart(pick) <= pixels ? pick : null;
  }

  /** Picks a phase at the cursor. The station's pick of that phase moves there; a plain P also moves a Pn. */
  pick(phase, values) {
    const row = this.#traces.rows[this.#traces.cursor.row];
    const picks = this.picksOf(row);
    const earlier =
      picks.find((each) => each.phase === phase) ?? picks.find((each) => familyOf(each.phase) === phase);
    if (earlier) return this.move(earlier, values);
    const { network, station } = row.site;
    const add = [{ network, station, phase, ...this.#reading(), ...values }];
    return this.#workbench.change({ add }, `Picked ${station} ${phase}`);
  }

  move(pick, values = {}) {
    return this.edit(pick, { ...this.#reading(), ...values, use_time: true }, "Picked");
  }

  edit(pick, values, verb = "Changed") {
    return this.#workbench.change({ edit: { [pick.key]: values } }, `${verb} ${this.#nameOf(pick)}`);
  }

  remove(pick) {
    return this.#workbench.change({ remove: [pick.key] }, `Removed ${this.#nameOf(pick)}`);
  }

  #nameOf(pick) {
    return `${this.#traces.rows[this.#traces.cursor.row].site.station} ${pick.name}`;
  }

  #reading() {
    const { row, seconds } = this.#traces.cursor;
    const { zero, channel } = this.#traces.rows[row];
    const time = iso(zero + 1000 * seconds);
    const [, , location, code] = channel?.stream.split(".") ?? [];
    return channel ? { time, location, channel: code } : { time };
  }
}
