// The state of the event page: the stored record, the trial, and the sheet on show. It draws nothing.
import { getJson, HttpError, sendJson } from "../pages/http.js";
import { Selection } from "../pages/selection.js";
import { toast } from "../pages/toast.js";
import { applied, changesTo, Steps } from "./trial.js";

const WATCH_MS = 5000;
const WATCH_PENDING_MS = 1000;

// The page and the API write times to different precisions.
const stampOf = ({ revision, updated_at }) => `${revision} ${Date.parse(updated_at)}`;

export class Workbench {
  selection = new Selection();
  /** "stored", "solving", "trial" or "failed". */
  state = "stored";
  failure = "";
  /** Whether the event has been merged into another or removed. */
  gone = false;
  #api;
  #harmlessActions;
  #worker;
  #trialSheet = null;
  #request = new AbortController();
  #solved = Promise.resolve();
  #previewing = false;
  #sheetListeners = [];
  #stateListeners = [];

  constructor({ api, user, canEdit, harmlessActions, worker, record }, map) {
    Object.assign(this, { canEdit, record, map, eventId: record.event.id });
    this.#api = api;
    this.#harmlessActions = harmlessActions;
    this.#worker = worker;
    this.steps = new Steps(`trial ${user} ${this.eventId}`);
    if (!this.trial) this.steps.revision = record.event.revision;
    if (!this.trial) this.#adoptTrialOfMerged(user);
  }

  get trial() {
    return this.canEdit ? this.steps.current.trial : null;
  }

  /** The sheet on show: the trial's once it is solved, or else the stored one. */
  get view() {
    return this.#trialSheet ?? this.record.sheet;
  }

  get showsTrial() {
    return this.#trialSheet !== null;
  }

  get selectedArrivals() {
    return this.view.arrivals.filter(({ key }) => this.selection.has(key));
  }

  /** Changes by others that the trial began without. */
  get news() {
    return this.record.changes.filter(
      ({ revision, action }) => revision > this.steps.revision && !this.#harmlessActions.includes(action),
    );
  }

  /** A worker's change counts as seen once the trial on show builds on it. A colleague's must be confirmed. */
  get seenRevision() {
    const shown = this.state === "trial" && this.news.every(({ author }) => author === this.#worker);
    return shown ? this.record.event.revision : this.steps.revision;
  }

  /** An arrival's pick with the changes that are still on their way to the server. */
  pickOf({ key, pick }) {
    const changes = changesTo(this.trial, key);
    return changes && this.state !== "trial" ? { ...pick, ...changes } : pick;
  }

  /** `listener` gets each new sheet. */
  onChange(listener) {
    this.#sheetListeners.push(listener);
  }

  /** `listener` is called for each new sheet too, and also when a trial is sent or fails. */
  onState(listener) {
    this.#stateListeners.push(listener);
  }

  start() {
    this.#announce("stored", true);
    this.#watch();
    return this.trial ? this.#solve() : null;
  }

  /**
   * Adds one step to the trial and solves it. A step that the server refuses is taken back, and the promise
   * gives the refusal, which is also shown unless `quiet`.
   */
  async change(change, label = "Changed the trial", { quiet = false } = {}) {
    if (!this.canEdit) return toast("Log in as an analyst to change this event.", "bad");
    this.steps.push(applied(this.trial, change), label);
    const step = this.steps.current;
    const error = await this.#solve();
    if (error?.status !== 400 || this.steps.current !== step) return null;
    this.steps.pop();
    await this.#solve();
    if (!quiet) toast(error.message, "bad");
    return error;
  }

  /** Shows what a change would give without making it a step. Those that come too fast are skipped. */
  async preview(change) {
    if (this.#previewing) return;
    this.#previewing = true;
    await this.#solve(applied(this.trial, change));
    this.#previewing = false;
  }

  /** The δt curve of the picks with these two keys, under the sheet on show. */
  curveOf(keys, request) {
    return sendJson(`${this.#api}curve/`, { keys, trial: this.showsTrial ? this.trial : null }, request);
  }

  undo() {
    if (this.steps.move(-1)) this.#solve();
  }

  redo() {
    if (this.steps.move(1)) this.#solve();
  }

  discard() {
    if (!this.trial) return;
    this.steps.push(null, "Discarded the trial");
    this.#solve();
  }

  retry() {
    this.#solve();
  }

  /** Stores the trial, if there is one, with a status, a type and a comment. */
  async commit(review, revision) {
    await this.#solved;
    const record = await this.#send("commit", { ...review, trial: this.trial }, revision);
    this.steps.clear();
    this.selection.set([]);
    await this.#take(record, { seen: true });
  }

  /** Makes one of the API's other changes, and gives its answer. */
  async store(route, body, revision) {
    const answer = await this.#send(route, body, revision);
    await this.#take(answer.sheet ? answer : await getJson(this.#api), { seen: true });
    return answer;
  }

  /** Sends a change. If a colleague's came first, the page takes that in and solves the trial on top of it. */
  async #send(route, body, revision = this.seenRevision) {
    try {
      return await sendJson(`${this.#api}${route}/`, { ...body, revision });
    } catch (error) {
      if (error.status === 409) await this.#take(await getJson(this.#api), { seen: true });
      throw error;
    }
  }

  async #take(record, { seen }) {
    this.record = record;
    if (seen || !this.trial) this.steps.revision = record.event.revision;
    this.steps.save();
    await this.#solve();
  }

  /** Brings the sheet up to date, and gives the error if that fails. A newer call cancels this one. */
  #solve(trial = this.trial) {
    this.#request.abort();
    this.#request = new AbortController();
    if (!trial) {
      this.#trialSheet = null;
      this.steps.revision = this.record.event.revision;
      this.#announce("stored", true);
      return null;
    }
    this.#announce("solving");
    this.#solved = sendJson(`${this.#api}trial/`, trial, this.#request).then(
      (sheet) => {
        this.#trialSheet = sheet;
        this.#announce("trial", true);
      },
      (error) => {
        if (error.name === "AbortError") return null;
        this.failure = error.message;
        this.#announce("failed");
        return error;
      },
    );
    return this.#solved;
  }

  #announce(state, hasNewSheet = false) {
    this.state = state;
    if (hasNewSheet) for (const listener of this.#sheetListeners) listener(this.view);
    for (const listener of this.#stateListeners) listener();
  }

  /** Follows what workers and colleagues do to the event. */
  #watch() {
    const look = async () => {
      try {
        const known = this.record;
        if (!document.hidden && stampOf(await getJson(`${this.#api}revision/`)) !== stampOf(known.event)) {
          const record = await getJson(this.#api);
          if (this.record === known) await this.#take(record, { seen: false });
        }
      } catch (error) {
        if (!(error instanceof HttpError)) throw error;
        // Any other failure is passing, or will be told when the analyst next sends something.
        this.gone = error.status === 404;
      }
      if (this.gone) this.#announce(this.state);
      else this.#watch();
    };
    setTimeout(look, this.record.event.status === "pending" ? WATCH_PENDING_MS : WATCH_MS);
  }

  /** Picks keep their ids in a merge, so a trial on the event that was taken in still holds here. */
  #adoptTrialOfMerged(user) {
    for (const { action, details, revision } of this.record.changes) {
      const theirs = action === "merge" && new Steps(`trial ${user} ${details.merged}`);
      if (!theirs?.current?.trial) continue;
      this.steps.revision = revision - 1;
      this.steps.push(theirs.current.trial, `Brought the trial over from event ${details.merged}`);
      theirs.clear();
      return;
    }
  }
}
