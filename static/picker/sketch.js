// The picks of an event that does not exist yet. It stands in for the workbench, and solves nothing.
import { getJson, sendJson } from "../pages/http.js";
import { Selection } from "../pages/selection.js";
import { applied, changesTo, Steps } from "../review/trial.js";
import { address } from "../waveforms/requests.js";

export class Sketch {
  selection = new Selection();
  state = "stored";
  /** Its arrivals are the unassociated picks. One is taken into the event by switching its time on. */
  view = { arrivals: [], origin: null };
  #config;
  #listeners = [];
  #loaded = [0, 0];

  constructor(config) {
    this.#config = config;
    this.canEdit = config.canEdit;
    this.steps = new Steps(`sketch ${config.user} ${config.time}`);
  }

  get trial() {
    return this.steps.current.trial;
  }

  get taken() {
    return this.view.arrivals.filter((arrival) => this.pickOf(arrival).use_time);
  }

  pickOf({ key, pick }) {
    return { ...pick, ...changesTo(this.trial, key) };
  }

  onState(listener) {
    this.#listeners.push(listener);
  }

  change(change, label) {
    this.steps.push(applied(this.trial, change), label);
    this.#announce();
  }

  undo() {
    if (this.steps.move(-1)) this.#announce();
  }

  redo() {
    if (this.steps.move(1)) this.#announce();
  }

  /** Fetches the unassociated picks about a span, unless they are here. */
  async cover([from, to]) {
    if (from >= this.#loaded[0] && to <= this.#loaded[1]) return;
    this.#loaded = [2 * from - to, 2 * to - from];
    const [start, end] = this.#loaded.map((ms) => new Date(ms).toISOString());
    const found = new Map(this.taken.map((arrival) => [arrival.key, arrival]));
    for (let url = address(this.#config.picks_url, { loose: true, removed: false, start, end }); url;) {
      const { results, next } = await getJson(url);
      for (const pick of results)
        found.set(String(pick.id), { key: String(pick.id), loose: true, pick: { ...pick, use_time: false } });
      url = next;
    }
    this.view.arrivals = [...found.values()];
    this.#announce();
  }

  /** Makes the event, and gives its id. */
  async start() {
    const body = { add: this.trial?.add ?? [], picks: this.taken.map(({ key }) => Number(key)) };
    const { id } = await sendJson(this.#config.start_url, body);
    this.steps.clear();
    return id;
  }

  #announce() {
    for (const listener of this.#listeners) listener();
  }
}
