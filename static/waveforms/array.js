// The array panel: the four plots of an analysis, and its direction on the map and in a pick.
import { h, readData, replace } from "../pages/dom.js";
import { iso, number, utc } from "../pages/format.js";
import { Plot } from "../pages/plot/plot.js";
import { analysisPlots } from "./analysis-plots.js";
import { address, Asker, onsetsAt, sourceOf } from "./requests.js";

const RAY_LAYER = "array-ray";

function stat(label, value, error, unit) {
  return h(
    "div",
    null,
    h("dt", null, label),
    h("dd", null, value, h("small", null, `${error ? ` ± ${error}` : ""} ${unit}`)),
  );
}

function describe({ best, fk, method, dropped, notes, elements }) {
  const faults = [...dropped, ...notes].map(({ channel, reason }) => h("li", null, `${channel}: ${reason}`));
  const findings = [
    h(
      "dl",
      { class: "stats" },
      stat("Back-azimuth", number(best.backazimuth), number(best.backazimuth_error), "°"),
      stat("Slowness", number(best.slowness, 2), number(best.slowness_error, 2), "s/deg"),
      stat("Velocity", number(best.velocity_km_s, 2), null, "km/s"),
    ),
    best.acoustic && h("p", { class: "notice info" }, "This wave crosses the array at the speed of sound."),
    h(
      "p",
      { class: "muted" },
      `Errors are for 90%, without the array’s bias. ${elements.length} elements, coherence ${number(best.coherence, 2)}.`,
      method !== "fk" && ` F-k gives ${number(fk.backazimuth)}° and ${number(fk.slowness, 2)} s/deg.`,
    ),
  ];
  return [
    best.coherent
      ? findings
      : h(
          "p",
          { class: "notice warn" },
          "No coherent wave crosses the array here. Try other times or another band.",
        ),
    faults.length > 0 && h("ul", null, faults),
  ];
}

class ArrayPanel {
  #element;
  #config;
  #workbench;
  #fields;
  #asker;
  #plots = {};
  #predicted = [];
  #result = null;

  constructor(element, workbench) {
    this.#element = element;
    this.#config = readData(element);
    this.#workbench = workbench;
    this.#fields = element.querySelector("form").elements;
    this.#asker = new Asker(element);
    for (const figure of element.querySelectorAll("[data-plot]")) {
      const onClick = figure.classList.contains("short") ? ({ x }) => this.#chooseWindow(x) : undefined;
      this.#plots[figure.dataset.plot] = new Plot(figure, { onClick });
    }
  }

  get #array() {
    return this.#config.arrays[this.#fields.array.value];
  }

  async predict() {
    const query = { ...sourceOf(this.#config, this.#workbench), stations: this.#array.station };
    const answer = await this.#asker.ask(address(this.#config.phases_url, query));
    this.#predicted = Object.entries(answer?.stations[0]?.phases ?? {});
    replace(this.#fields.wave);
    this.listWaves();
  }

  /** The times that an analysis can count from: the array's picks, then its predicted phases. */
  listWaves() {
    const { wave } = this.#fields;
    const chosen = wave.selectedOptions[0];
    const waves = [
      ...onsetsAt(this.#workbench, this.#array).map(({ pick, ms }) => [`${pick.phase || "?"} pick`, ms]),
      ...this.#predicted.map(([phase, time]) => [`predicted ${phase}`, Date.parse(time)]),
      ["the event’s time", Date.parse(this.#config.time)],
    ];
    replace(
      wave,
      waves.map(([name, ms]) => h("option", { value: ms }, `${name}, ${utc(ms, 1).slice(11)}`)),
    );
    // What has been analysed stays chosen, since the fields count from it.
    if (chosen && this.#result) {
      if (!waves.some(([, ms]) => String(ms) === chosen.value)) wave.append(chosen);
      wave.value = chosen.value;
    }
    this.#summarise();
  }

  change({ name }) {
    if (name === "array" || name === "wave")
      for (const field of ["from_s", "to_s"]) this.#fields[field].value = "";
    if (name !== "at_s") this.#fields.at_s.value = "";
    if (name === "array") this.predict();
  }

  async analyse() {
    const { wave, from_s, to_s, at_s, low_hz, high_hz, window_s, method } = this.#fields;
    const zero = Number(wave.value);
    const shown = (field) => field.value || field.placeholder;
    const pair = (a, b) => (a.value || b.value ? [shown(a), shown(b)] : []);
    const time = (seconds) => (seconds ? iso(zero + 1000 * seconds) : null);
    const [[start, end], band] = [pair(from_s, to_s).map(time), pair(low_hz, high_hz)];
    const query = { around: iso(zero), start, end, at: time(at_s.value), low_hz: band[0], high_hz: band[1] };
    const array = this.#array;
    const result = await this.#asker.ask(
      address(array.url, { ...query, window_s: window_s.value, method: method.value }),
    );
    if (!result) return;
    this.#result = { ...result, array };
    const seconds = (text) => ((Date.parse(text) - zero) / 1000).toFixed(1);
    [from_s.placeholder, to_s.placeholder] = [seconds(result.start), seconds(result.end)];
    [low_hz.placeholder, high_hz.placeholder] = result.band_hz;
    window_s.placeholder = Number(result.window_s.toPrecision(3));
    this.#element.querySelector("[data-start]").hidden = true;
    this.#element.querySelector("[data-result]").hidden = false;
    for (const [name, spec] of Object.entries(analysisPlots(result, zero))) this.#plots[name].draw(spec);
    this.#workbench.map.draw(RAY_LAYER, result.ray);
    this.#summarise();
  }

  #chooseWindow(seconds) {
    this.#fields.at_s.value = seconds.toFixed(2);
    this.analyse();
  }

  #summarise() {
    if (!this.#result) return;
    const canUse = this.#workbench.canEdit && this.#result.pick;
    replace(
      this.#element.querySelector("[data-summary]"),
      describe(this.#result),
      canUse && h("div", null, this.#offer()),
    );
  }

  /** The direction goes to the array's pick of this wave, or to a new pick at the beam's onset. */
  #offer() {
    const { array, best, window_s, pick } = this.#result;
    const { direction, ...onset } = pick;
    const middle = Date.parse(best.time) + 500 * best.duration_s;
    const [near] = onsetsAt(this.#workbench, array)
      .filter(({ ms }) => ms > middle - 3000 * window_s && ms < middle + 1000 * window_s)
      .sort((a, b) => Math.abs(a.ms - middle) - Math.abs(b.ms - middle));
    if (near?.pick.backazimuth === direction.backazimuth) {
      return h("span", { class: "badge ok" }, `The ${near.pick.phase} pick has this direction`);
    }
    const switches = { use_backazimuth: true, use_slowness: true };
    const change = near
      ? { edit: { [near.key]: { ...direction, ...switches } } }
      : { add: [{ ...onset, ...direction }] };
    const onclick = () => this.#workbench.change(change, `Took ${array.station}’s direction`);
    const text = near ? `Use in the ${near.pick.phase} pick` : `Add as a new ${onset.phase} pick`;
    return h("button", { type: "button", class: "primary", onclick }, text);
  }
}

export async function mount(element, { workbench }) {
  const panel = new ArrayPanel(element, workbench);
  const form = element.querySelector("form");
  form.addEventListener("change", ({ target }) => panel.change(target));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    panel.analyse();
  });
  workbench.onChange(() => panel.listWaves());
  await panel.predict();
}
