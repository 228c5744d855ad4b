// What the picker shows: the stations, the chosen one, the spans and the filter. It draws nothing.
import { getJson } from "../pages/http.js";
import { distanceUnit } from "../review/arrival.js";
import { address, isAt, keyOf, sourceOf } from "../waveforms/requests.js";
import { Records } from "./records.js";
import { familyOf } from "../pages/phases.js";

const SPAN_MS = [20, 3600e3];
const PAGE_MS = 120e3;
// The enlarged view opens on P and S, with this share of the time between them before and after.
const [BEFORE, AFTER, LEAST_MS, MOST_MS] = [0.7, 1.5, 1500, 40e3];
const SAME_PHASE_MS = 200;

function kindOf({ phase, amplitude_nm, use_time }) {
  if (phase === "END") return "end";
  return amplitude_nm != null && (!use_time || /^I?[AV]/.test(phase)) ? "amplitude" : "onset";
}

export function zoomed([from, to], factor, about) {
  const length = Math.max(SPAN_MS[0], Math.min(SPAN_MS[1], (to - from) * factor));
  return [from, to].map((end) => about + ((end - about) * length) / (to - from));
}

export class PickerState {
  sites = [];
  site = null;
  /** The enlarged view's, as times; the section's, from each row's `zero`. Both are in ms. */
  span = [0, 1];
  sectionSpan = [0, PAGE_MS];
  align = "origin";
  band = [];
  gain = 1;
  sectionChannel = 0;
  shown = { spectrogram: false, motion: false, alike: false };
  query = { motion: "counts", rotation: "" };
  #config;
  #bench;
  #instruments = new Map();
  #phases = new Map();
  #picks = null;
  #ownSpan = false;
  #request = new AbortController();

  /** `bench` is the event's workbench, or a sketch of an event to come. */
  constructor(config, bench, onLoad) {
    [this.#config, this.#bench] = [config, bench];
    this.records = new Records(config.samples_url, onLoad);
    bench.onState(() => (this.#picks = null));
  }

  /** Sorts the stations and lines them up by the origin on show. They then hold still while a trial moves it. */
  async arrange(code = this.site && keyOf(this.site)) {
    const { origin, arrivals } = this.#bench.view;
    const answer = await this.#ask();
    if (!answer) return;
    this.sites = answer.stations.map((site) => ({ ...site, zero: Date.parse(site.zero) }));
    this.align = answer.align;
    this.sectionSpan = origin ? [answer.from_s * 1000, answer.to_s * 1000] : [0, PAGE_MS];
    if (!origin && arrivals.some(({ loose }) => !loose)) this.sectionSpan = [-PAGE_MS / 6, PAGE_MS / 2];
    this.arranged = Boolean(origin);
    this.#ownSpan = false;
    this.records.forget();
    this.site = null;
    this.choose(this.sites.find((site) => [keyOf(site), site.station].includes(code)) ?? this.sites[0]);
  }

  /** Follows a new solution: the records stay where they are, and the predicted phases move. */
  async predict() {
    if (this.#bench.view.origin) await (this.arranged ? this.#ask() : this.arrange());
  }

  /** A span that the analyst chose goes along, at the same time from P. */
  choose(site, ms = null) {
    if (!site) return;
    const [before, length] = [this.site, this.span[1] - this.span[0]];
    this.site = site;
    if (ms === null && before && this.#ownSpan)
      this.span = this.span.map((end) => end + this.#onsetOf(site) - this.#onsetOf(before));
    else if (ms === null) this.span = this.#usualSpan(site);
    else this.show([ms - length / 3, ms + (2 * length) / 3]);
  }

  show(span) {
    [this.span, this.#ownSpan] = [span, true];
  }

  queryOf(site) {
    const { network, station, backazimuth } = site;
    const turn = this.query.rotation === "ZRT" && backazimuth != null ? backazimuth.toFixed(1) : null;
    return {
      network,
      station,
      ...this.query,
      backazimuth: turn,
      instrument: this.#instruments.get(keyOf(site)),
    };
  }

  recordOf(site) {
    return this.records.of(this.queryOf(site));
  }

  chooseInstrument(name) {
    this.#instruments.set(keyOf(this.site), name);
  }

  /** Asks for the chosen station, then for those that a key may go to, then for the rest in view. */
  fetch(visible) {
    if (!this.site) return;
    const at = this.sites.indexOf(this.site);
    const near = [this.site, this.sites[at + 1], this.nextUnpicked(), this.sites[at - 1], this.sites[at + 2]];
    const wishes = [...new Set([...near, ...visible])].filter(Boolean).map((site) => {
      const [from, to] = this.sectionSpan.map((offset) => site.zero + offset);
      const [first, last] = site === this.site ? this.span : this.#usualSpan(site);
      const both = [Math.min(from, first), Math.max(to, last)];
      const own = site === this.site ? [first, last] : [from, to];
      return [this.queryOf(site), both[1] - both[0] > SPAN_MS[1] ? own : both];
    });
    this.records.want(wishes);
  }

  nextUnpicked() {
    const at = this.sites.indexOf(this.site);
    const isPicked = (site) =>
      this.picksOf(site).some(({ kind, automatic, loose }) => kind === "onset" && !automatic && !loose);
    const others = [...this.sites.slice(at + 1), ...this.sites.slice(0, at)];
    return others.find((site) => !this.picksOf(site).length) ?? others.find((site) => !isPicked(site));
  }

  distanceText({ distance_deg }) {
    return distanceUnit([this.sites.findLast((site) => site.distance_deg != null)]).withUnit(distance_deg);
  }

  /** With the trial's changes, also those that are still on their way to the server. */
  picksOf(site) {
    this.#picks ??= Map.groupBy(this.#allPicks(), ({ station }) => station.toUpperCase());
    return (this.#picks.get(site.station.toUpperCase()) ?? [])
      .filter((pick) => isAt(pick, site))
      .map((pick) => ({ ...pick, selected: this.#bench.selection.has(pick.key) }));
  }

  /** A phase that has a pick is drawn where the pick's residual was taken from. */
  phasesOf(site) {
    const phases = Object.entries(this.#phases.get(keyOf(site)) ?? {}).map(([name, time]) => ({
      name,
      ms: Date.parse(time),
    }));
    for (const { name, predictedMs } of this.picksOf(site).filter((pick) => pick.predictedMs != null)) {
      const same = phases.find(
        (phase) =>
          phase.name === name ||
          (phase.name === familyOf(name) && Math.abs(phase.ms - predictedMs) < SAME_PHASE_MS),
      );
      if (same) same.ms = predictedMs;
      else phases.push({ name, ms: predictedMs });
    }
    return phases;
  }

  #allPicks() {
    const bench = this.#bench;
    const { trial, state, view } = bench;
    const stored = view.arrivals.filter(
      ({ key }) => !key.startsWith("new-") && !trial?.remove.includes(Number(key)),
    );
    const added = (trial?.add ?? []).map(
      (pick, index) =>
        (state === "trial" && view.arrivals.find(({ key }) => key === `new-${index}`)) || {
          key: `new-${index}`,
          pick: { use_time: true, ...pick },
        },
    );
    return [...stored, ...added].flatMap((arrival) => {
      const pick = bench.pickOf(arrival);
      if (!pick.time) return [];
      const { key, loose, residual_s } = arrival;
      const kind = kindOf(pick);
      const used =
        { onset: pick.use_time, amplitude: pick.use_amplitude, end: pick.use_duration }[kind] ?? true;
      const predictedMs =
        residual_s == null || kind !== "onset" ? null : Date.parse(arrival.pick.time) - 1000 * residual_s;
      const name = (kind === "onset" && arrival.phase) || pick.phase || "?";
      return [{ ...pick, key, loose, kind, name, used, residual_s, predictedMs, ms: Date.parse(pick.time) }];
    });
  }

  #onsetOf(site) {
    const [predicted] = this.phasesOf(site);
    return predicted?.ms ?? site.zero;
  }

  #usualSpan(site) {
    const [p, s] = ["P", "S"].map((name) => this.phasesOf(site).find((phase) => phase.name === name)?.ms);
    if (p == null) return this.sectionSpan.map((offset) => site.zero + offset);
    const apart = Math.max(LEAST_MS, s - p < MOST_MS ? s - p : MOST_MS / 2);
    return [p - BEFORE * apart, p + (1 + AFTER) * apart];
  }

  async #ask() {
    this.#request.abort();
    this.#request = new AbortController();
    try {
      const answer = await getJson(
        address(this.#config.phases_url, sourceOf(this.#config, this.#bench)),
        this.#request,
      );
      this.#phases = new Map(answer.stations.map((site) => [keyOf(site), site.phases]));
      return answer;
    } catch (error) {
      if (error.name === "AbortError") return null;
      throw error;
    }
  }
}
