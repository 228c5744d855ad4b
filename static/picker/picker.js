// The picker's two views and their controls, kept in step with the trial.
import { h, replace } from "../pages/dom.js";
import { count, number, utc } from "../pages/format.js";
import { toast } from "../pages/toast.js";
import { isAt } from "../waveforms/requests.js";
import { Editor } from "./editing.js";
import { Enlarged } from "./enlarged.js";
import { Overview } from "./overview.js";
import { PickerState } from "./state.js";

const DISTANT_DEG = 20;

export class Picker {
  /** A `lane` and a time in `ms`; in a drag also its `from`, the `pick`'s key, or an `uncertainty_s`. */
  cursor = null;
  #element;
  #fields;
  #frame = null;
  #sectionStale = false;
  #listeners = [];

  constructor(element, config, bench) {
    [this.#element, this.bench] = [element, bench];
    this.#fields = element.querySelector("form.tools").elements;
    this.state = new PickerState(config, bench, () => this.redraw());
    this.editor = new Editor(bench, this.state, config.amplitude_url);
    this.enlarged = new Enlarged(element.querySelector(".enlarged canvas"), this.state);
    this.overview = new Overview(element.querySelector(".overview"), this.state);
    const { form } = this.#fields.filter;
    form.addEventListener("change", ({ target }) => {
      this.#take(target);
      // A list that kept the focus would take the keys for itself.
      if (!target.matches("[type=radio]")) this.enlarged.canvas.parentElement.focus();
    });
    form.addEventListener("submit", (event) => event.preventDefault());
    const watcher = new ResizeObserver(() => this.redraw());
    for (const part of element.querySelectorAll(".enlarged, .overview")) watcher.observe(part);
    document.addEventListener("themechange", () => this.redraw());
    bench.onState(() => this.redraw());
    bench.onChange?.(() => this.#attempt(this.state.sites.length ? this.state.predict() : null));
    bench.selection.onChange(() => this.#followSelection());
  }

  /** What a double-click or Enter makes: a phase, an amplitude, or the END of the coda. */
  get tool() {
    const { tool, phase } = this.#fields;
    return tool?.value === "other" ? phase.value.trim() : tool?.value;
  }

  /** `listener` is called whenever the section has been drawn again. */
  onDraw(listener) {
    this.#listeners.push(listener);
  }

  async start(code) {
    await this.#attempt(this.state.arrange(code));
    if (this.state.sites[0]?.distance_deg > DISTANT_DEG) {
      this.#fields.filter.value = "0.5,2";
      if (this.#fields.scale) this.#fields.scale.value = "mb";
    }
    this.#take(this.#fields.filter);
    this.#draw();
    this.overview.reveal();
  }

  reset() {
    this.state.gain = 1;
    return this.#attempt(this.state.arrange());
  }

  choose(site, ms = null) {
    if (!site) return;
    const offset = this.cursor && this.cursor.ms - this.state.span[0];
    this.state.choose(site, ms);
    if (ms !== null) this.cursor = { lane: 0, ms };
    else
      this.cursor &&= {
        lane: this.cursor.lane,
        ms: Math.min(this.state.span[0] + offset, this.state.span[1]),
      };
    this.overview.reveal();
    this.redraw();
  }

  show(span) {
    this.state.show(span);
    this.redraw();
  }

  showSection(span) {
    this.state.sectionSpan = span;
    this.redraw();
  }

  /** Puts the cursor somewhere; to `follow` it, the view pans. */
  point(cursor, follow = false) {
    const [from, to] = this.state.span;
    this.cursor = cursor;
    if (follow && (cursor.ms < from || cursor.ms > to))
      this.show([from, to].map((end) => end + cursor.ms - (from + to) / 2));
    this.redraw({ section: false });
  }

  /** The station's pick that is nearest a place, if one is within so many pixels. */
  pickNear({ lane, ms }, pixels) {
    if (!this.state.site) return null;
    const code = this.state.recordOf(this.state.site)?.channels[lane]?.code;
    const apart = (pick) => Math.abs(pick.ms - ms) / this.enlarged.msPerPixel;
    const near = this.state.picksOf(this.state.site).filter((pick) => apart(pick) <= pixels);
    const here = near.filter(({ kind, channel }) => kind !== "amplitude" || !channel || channel === code);
    return here.sort((a, b) => apart(a) - apart(b))[0] ?? null;
  }

  pick(tool = null, values = {}) {
    const phase = tool ?? this.tool;
    if (!this.bench.canEdit || !this.state.site) return;
    if (!this.cursor || !phase)
      return toast(phase ? "Point at the onset first." : "Name the phase first.", "bad");
    if (phase === "amplitude") return this.measure(this.state.span);
    const usual = phase === "END" ? {} : { uncertainty_s: this.#fields.uncertainty_s.valueAsNumber || null };
    this.editor.pick(phase, this.cursor, { ...usual, ...values });
  }

  measure(span) {
    this.editor.measure(this.cursor.lane, span, this.#fields.scale.value);
  }

  /** Steps a list to its next choice, or switches a box. */
  cycle(name) {
    const field = this.#fields[name];
    if (field.type === "checkbox") field.checked = !field.checked;
    else {
      const choices = [...field.options].filter(({ value }) => value !== "own").length;
      field.selectedIndex = (Math.min(field.selectedIndex, choices - 1) + 1) % choices;
    }
    this.#take(field);
  }

  /** Before the next frame, however often it is asked. */
  redraw({ section = true } = {}) {
    this.#sectionStale ||= section;
    this.#frame ??= requestAnimationFrame(() => this.#draw());
  }

  #take(field) {
    const { state } = this;
    const { filter, low_hz, high_hz, motion, rotation, instrument, spectrogram, particles, alike, row } =
      this.#fields;
    if (field === filter && filter.value !== "own")
      [low_hz.value = "", high_hz.value = ""] = filter.value.split(",");
    if (field === low_hz || field === high_hz) filter.value = "own";
    if ([filter, low_hz, high_hz].includes(field)) state.band = [low_hz.valueAsNumber, high_hz.valueAsNumber];
    if (field === instrument) state.chooseInstrument(instrument.value);
    state.query = { motion: motion.value, rotation: rotation.value };
    state.shown = { spectrogram: spectrogram.checked, motion: particles.checked, alike: alike.checked };
    state.sectionChannel = Number(row.value);
    this.redraw();
  }

  #followSelection() {
    const { state, bench } = this;
    const chosen = bench.view.arrivals.filter(({ key }) => bench.selection.has(key));
    const hasOne = (site) => chosen.some(({ pick }) => isAt(pick, site));
    if (state.site && !hasOne(state.site)) this.choose(state.sites.find(hasOne));
    this.redraw();
  }

  async #attempt(work) {
    await work?.catch((error) => toast(error.message, "bad"));
    this.redraw();
  }

  #draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    const { state, cursor } = this;
    this.enlarged.draw(cursor);
    this.#part("cursor").textContent = cursor ? utc(cursor.ms, 3).slice(11) : "";
    if (!this.#sectionStale) return;
    this.#sectionStale = false;
    this.overview.draw();
    state.fetch(this.overview.visible);
    const record = state.site && state.recordOf(state.site);
    Object.assign(this.#element.dataset, {
      station: state.site?.station ?? "",
      channels: record?.channels.length ?? "",
    });
    this.#element.querySelector(".overview").ariaBusy = state.records.busy;
    this.#describe(record);
    for (const listener of this.#listeners) listener();
  }

  #describe(record) {
    const { site, sites } = this.state;
    const place =
      site?.distance_deg != null && `Δ ${this.state.distanceText(site)}, baz ${number(site.backazimuth, 0)}°`;
    replace(
      this.#part("name"),
      h(
        "b",
        { title: site?.name },
        site ? [site.network, site.station].filter(Boolean).join(".") : "No records at this time",
      ),
      site &&
        h(
          "span",
          { class: "muted" },
          ` ${[place, `${sites.indexOf(site) + 1} of ${sites.length}`].filter(Boolean).join(" · ")}`,
        ),
    );
    const { instrument } = this.#fields;
    const names = record?.instruments ?? [];
    if (instrument.dataset.names !== names.join())
      replace(
        instrument,
        names.map((value) => h("option", { value }, value.split(".").slice(2).filter(Boolean).join("."))),
      );
    Object.assign(instrument, { value: record?.instrument, hidden: names.length < 2 }).dataset.names =
      names.join();
    const notes = record?.notes ?? [];
    Object.assign(this.#part("notes"), {
      hidden: !notes.length,
      title: notes.join("\n"),
      textContent: notes.length > 1 ? `${count(notes.length, "remark")}: ${notes[0]}` : notes[0],
    });
  }

  #part(name) {
    return this.#element.querySelector(`[data-${name}]`);
  }
}
