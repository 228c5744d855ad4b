// The record section: what is on show, and keeping it in step with the server and the workbench.
import { h, readData, replace } from "../pages/dom.js";
import { count, number, utc } from "../pages/format.js";
import { toast } from "../pages/toast.js";
import { bindPointer, commandsOf } from "./gestures.js";
import { Picker } from "./picking.js";
import { address, Asker, keyOf, sourceOf } from "./requests.js";
import { Traces } from "./traces.js";

const STATIONS_PER_PAGE = 50;
const MOST_POINTS = 4000;
const SPAN_S = [0.05, 6 * 3600];
const REST_MS = 150;

function rowsOf(stations) {
  return stations.flatMap((site) => {
    const channels = site.channels.length ? site.channels : [null];
    return channels.map((channel, index) => {
      const [, code, location, name] = channel?.stream.split(".") ?? [];
      const parts = [site.station, site.array && code && `(${code})`, location, name];
      const label = parts.filter(Boolean).join(" ");
      return { site, channel, label, zero: Date.parse(site.zero), last: index === channels.length - 1 };
    });
  });
}

class Section {
  #element;
  #config;
  #workbench;
  #view;
  #reading;
  #records;
  #predictions;
  /** The origin that the rows are sorted and lined up by. It holds still while the trial moves. */
  #anchor;
  #phases = new Map();
  #offset = 0;
  #count = 0;
  #rest;

  constructor(element, workbench) {
    this.#element = element;
    this.#config = readData(element);
    this.#workbench = workbench;
    [this.#view, this.#reading] = [...element.querySelectorAll("form")].map((form) => form.elements);
    [this.#records, this.#predictions] = [new Asker(element), new Asker(element)];
    this.canPick = Boolean(workbench?.canEdit);
    this.traces = new Traces(element.querySelector(".traces"), (row) => this.marksOf(row));
    this.picker = new Picker(workbench, this.traces);
  }

  marksOf(row) {
    const phases = Object.entries(this.#phases.get(keyOf(row.site)) ?? {}).map(([name, time]) => ({
      name,
      seconds: (Date.parse(time) - row.zero) / 1000,
    }));
    return { phases, picks: this.picker.picksOf(row) };
  }

  /** Starts afresh from the origin on show, over the span that suits it. */
  reset() {
    this.#anchor = sourceOf(this.#config, this.#workbench);
    this.traces.gain = 1;
    return this.load(this.#config.span_s ? [0, this.#config.span_s] : []);
  }

  async load([from_s, to_s] = this.traces.span) {
    clearTimeout(this.#rest);
    const { low_hz, high_hz, components, align, by_element } = this.#view;
    const query = {
      ...this.#anchor,
      from_s,
      to_s,
      align: this.traces.rows.length ? align?.value : null,
      low_hz: low_hz.value,
      high_hz: high_hz.value,
      components: components.value,
      elements: by_element.checked,
      points: Math.max(100, Math.min(MOST_POINTS, Math.round(this.traces.width * devicePixelRatio))),
      offset: this.#offset,
      limit: STATIONS_PER_PAGE,
    };
    const answer = await this.#records.ask(address(this.#config.section_url, query));
    if (!answer) return;
    if (align) align.value = answer.align;
    if (from_s == null || !this.traces.rows.length) {
      this.traces.span = [answer.from_s, answer.to_s];
      this.#phases = new Map(answer.stations.map((site) => [keyOf(site), site.phases]));
    }
    for (const site of answer.stations)
      if (!this.#phases.has(keyOf(site))) this.#phases.set(keyOf(site), site.phases);
    this.#take(answer);
  }

  #take({ stations, align, count: total }) {
    const { traces } = this;
    const pointed = traces.rows[traces.cursor?.row];
    traces.rows = rowsOf(stations);
    // The cursor stays on its record, or at least its station, when the rows change under it.
    const row = [
      (each) => each.label === pointed?.label,
      (each) => each.site.station === pointed?.site.station,
    ]
      .map((matches) => traces.rows.findIndex(matches))
      .find((index) => index >= 0);
    traces.cursor = row == null ? null : { ...traces.cursor, row };
    traces.caption = `s after ${align === "origin" ? utc(this.#anchor.time, 1).slice(11) : `predicted ${align}`}`;
    traces.draw();
    this.#count = total;
    this.#element.dataset.rows = traces.rows.length;
    const paging = this.#element.querySelector("[data-paging]");
    paging.hidden = total <= STATIONS_PER_PAGE;
    paging.querySelector("span").textContent =
      `${this.#offset + 1}–${this.#offset + stations.length} of ${total}`;
    const faults = traces.rows.flatMap(
      ({ channel }) => channel?.faults.map(({ reason }) => `${channel.stream}: ${reason}`) ?? [],
    );
    const details = this.#element.querySelector("[data-faults]");
    details.hidden = !faults.length;
    details.querySelector("summary").textContent = `${count(faults.length, "fault")} in the records on show`;
    replace(
      details.querySelector("ul"),
      faults.map((text) => h("li", null, text)),
    );
    if (!total) this.#say("The archive has no records of these stations at this time.");
  }

  /** Follows a new trial solution: the records stay where they are, and the predicted phases move. */
  async predict() {
    this.traces.draw();
    if (!this.#workbench.view.origin) return;
    const query = { ...sourceOf(this.#config, this.#workbench), elements: this.#view.by_element.checked };
    const answer = await this.#predictions.ask(address(this.#config.phases_url, query));
    for (const site of answer?.stations ?? []) this.#phases.set(keyOf(site), site.phases);
    this.traces.draw();
  }

  /** Shows another span at once from the samples at hand, and fetches finer ones when it comes to rest. */
  show(span) {
    this.traces.span = span;
    this.traces.draw();
    clearTimeout(this.#rest);
    this.#rest = setTimeout(() => this.load(), REST_MS);
  }

  zoom(factor, about) {
    const [from, to] = this.traces.span;
    const length = Math.max(SPAN_S[0], Math.min(SPAN_S[1] - 1, (to - from) * factor));
    this.show([from, to].map((end) => about + ((end - about) * length) / (to - from)));
  }

  turnPage(way) {
    const offset = this.#offset + way * STATIONS_PER_PAGE;
    if (offset < 0 || offset >= this.#count) return;
    this.#offset = offset;
    this.load([]);
  }

  /** Puts the cursor somewhere, and brings that place into view. */
  point(cursor) {
    const { traces } = this;
    const { site, label, zero, channel } = traces.rows[cursor.row];
    traces.cursor = cursor;
    traces.reveal(cursor.row);
    const [from, to] = traces.span;
    const outside = cursor.seconds < from || cursor.seconds > to;
    if (outside) this.show([from, to].map((end) => end + cursor.seconds - (from + to) / 2));
    const pick = this.picker.nearest(cursor, 1);
    if (pick && !pick.selected) this.#workbench.selection.set([pick.key]);
    const peak = channel ? `, peak ${number(channel.peak, channel.peak < 10 ? 2 : 0)} counts` : "";
    this.#say(
      `${label}${site.name && ` (${site.name})`} at ${utc(zero + 1000 * cursor.seconds, 3)}${pick ? `, on its ${pick.name} pick` : ""}${peak}`,
    );
    traces.draw();
  }

  /** Picks at the cursor with the fields’ uncertainty and first motion, and by default their phase. */
  pick(phase = null, values = {}) {
    if (!this.canPick) return;
    if (!this.traces.cursor) return toast("Click a record first, at the onset.", "bad");
    const { phase: named, uncertainty_s, polarity } = this.#reading;
    if (!named.form.reportValidity()) return;
    const given = { uncertainty_s: uncertainty_s.valueAsNumber || null, ...values };
    if (polarity.value) given.polarity = polarity.value;
    polarity.value = "";
    this.picker.pick(phase ?? named.value.trim(), given);
  }

  cycle(name) {
    const select = this.#view[name];
    const choices = [...select.options].filter(({ value }) => value !== "own").length;
    select.selectedIndex = (Math.min(select.selectedIndex, choices - 1) + 1) % choices;
    this.changeView(select);
  }

  changeView(field) {
    const { filter, low_hz, high_hz } = this.#view;
    if (field === filter && filter.value === "own") return low_hz.focus();
    if (field === filter) [low_hz.value = "", high_hz.value = ""] = filter.value.split(",");
    if (field === low_hz || field === high_hz) filter.value = "own";
    if (field.name === "by_element") this.#offset = 0;
    return field.name === "align" ? this.reset() : this.load();
  }

  #say(text) {
    this.#element.querySelector("[data-cursor]").textContent = text;
  }
}

export async function mount(element, { workbench }) {
  const section = new Section(element, workbench);
  const { traces } = section;
  const { named, keys } = commandsOf(section);
  const [view, reading] = element.querySelectorAll("form");
  bindPointer(section);
  traces.scroller.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || !traces.rows.length) return;
    event.preventDefault();
    keys[event.key](event);
  });
  element.addEventListener("click", ({ target }) => named[target.dataset.do]?.());
  element.addEventListener("submit", (event) => event.preventDefault());
  view.addEventListener("change", ({ target }) => section.changeView(target));
  reading.addEventListener("submit", () => section.pick());
  workbench?.onChange(() => section.predict());
  workbench?.selection.onChange(() => {
    const isSelected = (row) => section.picker.picksOf(row).some(({ selected }) => selected);
    const current = traces.rows[traces.cursor?.row];
    const row = traces.rows.findIndex(isSelected);
    if (row >= 0 && !(current && isSelected(current))) traces.reveal(row);
    traces.draw();
  });
  await section.reset();
}
