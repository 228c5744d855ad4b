// The dialogs that change picks: one pick or several by hand, and many by distance and residual.
import { count, utc } from "../pages/format.js";
import { distanceUnit, namesOf, OBSERVATIONS, switching } from "./arrival.js";
import { FormDialog } from "./dialog.js";

const MOTION = ["east", "north", "up"];

function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (input.type === "number") return input.value === "" ? null : input.valueAsNumber;
  return input.name === "time" ? input.value.trim() || null : input.value.trim();
}

export class PickDialog {
  #workbench;
  #dialog;
  #inputs;
  #arrivals = [];
  #before = {};

  constructor(workbench) {
    this.#workbench = workbench;
    this.#dialog = new FormDialog("pick-dialog", workbench, () => this.#submit());
    const { fields } = this.#dialog;
    this.#inputs = [...fields].filter(({ name }) => name);
    // A phase that an analyst names should not be taken for another.
    fields.phase.addEventListener("input", () => (fields.phase_fixed.checked ||= this.#arrivals.length > 0));
  }

  /** Edits the selected picks; of several, only what they can share. */
  edit(field = "time") {
    const arrivals = this.#workbench.selectedArrivals;
    if (!arrivals.length) return;
    const several = arrivals.length > 1;
    this.#open(
      `Edit ${namesOf(arrivals)}`,
      arrivals,
      several ? {} : arrivals[0].pick,
      several ? "phase" : field,
    );
  }

  /** Adds a pick, by default at the selected station and near the event's time. */
  add() {
    const { selectedArrivals, view } = this.#workbench;
    const { station, network, time } = selectedArrivals[0]?.pick ?? {};
    const near = time ?? view.origin?.time ?? view.arrivals[0]?.pick.time;
    this.#open("Add a pick", [], { station, network, time: near, phase: station ? "S" : "P" }, "station");
  }

  #open(title, arrivals, pick, focus) {
    this.#arrivals = arrivals;
    this.#dialog.form.querySelector("h2").textContent = title;
    for (const input of this.#inputs) {
      const value = pick[input.name];
      if (input.type === "checkbox") input.checked = Boolean(value);
      else input.value = input.name === "time" && value ? utc(value, 3) : (value ?? "");
      input.disabled = arrivals.length > 1 && !("shared" in input.dataset);
    }
    this.#before = arrivals.length ? this.#values() : {};
    this.#dialog.open(this.#dialog.fields[focus]);
  }

  #values() {
    return Object.fromEntries(this.#inputs.map((input) => [input.name, valueOf(input)]));
  }

  /** Sends only what was changed, so that a time keeps the microseconds that the form does not show. */
  async #submit() {
    const all = this.#values();
    const values = Object.fromEntries(
      Object.entries(all).filter(([name, value]) => !MOTION.includes(name) && value !== this.#before[name]),
    );
    if (MOTION.some((name) => all[name] != null))
      values.first_motion = Object.fromEntries(MOTION.map((name) => [name, all[name] ?? 0]));
    if (!Object.keys(values).length) return;
    const arrivals = this.#arrivals;
    const [change, label] = arrivals.length
      ? [
          { edit: Object.fromEntries(arrivals.map(({ key }) => [key, values])) },
          `Edited ${namesOf(arrivals)}`,
        ]
      : [{ add: [values] }, `Added ${values.station} ${values.phase}`];
    const refusal = await this.#workbench.change(change, label, { quiet: true });
    if (refusal) throw refusal;
  }
}

export class SwitchDialog {
  #workbench;
  #dialog;

  constructor(workbench) {
    this.#workbench = workbench;
    this.#dialog = new FormDialog("switch-dialog", workbench, (button) => this.#submit(button));
    this.#dialog.form.addEventListener("input", () => this.#count());
  }

  open() {
    const { name } = distanceUnit(this.#workbench.view.arrivals);
    for (const unit of this.#dialog.form.querySelectorAll("[data-unit]")) unit.textContent = name;
    this.#count();
    this.#dialog.open();
  }

  get #observation() {
    return OBSERVATIONS[this.#dialog.fields.observation.value];
  }

  #matches() {
    const { arrivals } = this.#workbench.view;
    const [from, to, least] = ["from", "to", "residual"].map((name) => valueOf(this.#dialog.fields[name]));
    const unit = distanceUnit(arrivals);
    const { value, residual } = this.#observation;
    return arrivals.filter((arrival) => {
      const distance = unit.of(arrival.distance_deg) ?? NaN;
      const inRange = (from == null || distance >= from) && (to == null || distance <= to);
      return arrival.pick[value] != null && inRange && (least == null || Math.abs(arrival[residual]) > least);
    });
  }

  #count() {
    this.#dialog.part("matches").textContent = `This takes in ${count(this.#matches().length, "arrival")}.`;
  }

  #submit(button) {
    const arrivals = this.#matches();
    this.#workbench.selection.set(arrivals.map(({ key }) => key));
    if (button !== "select" && arrivals.length)
      this.#workbench.change(...switching(arrivals, this.#observation, button === "on"));
  }
}
