// A trial as the API takes it, and the steps that led to it. Both live in the browser until a commit.

const MOST_STEPS = 100;
const SET_BY_SERVER = ["author", "automatic", "public_id"];

const addedIndex = (key) => (String(key).startsWith("new-") ? Number(key.slice(4)) : null);

function merged(values, news) {
  const result = { ...values, ...news };
  if ("backazimuth" in news && !news.first_motion) delete result.first_motion;
  for (const name of SET_BY_SERVER) delete result[name];
  return result;
}

/** The trial after a change, which names picks by their keys. */
export function applied(trial, { add = [], edit = {}, remove = [], ...options }) {
  const next = { add: [], edit: {}, remove: [], ...structuredClone(trial), ...options };
  for (const [key, values] of Object.entries(edit)) {
    const index = addedIndex(key);
    if (index === null) next.edit[key] = merged(next.edit[key], values);
    else next.add[index] = merged(next.add[index], values);
  }
  const dropped = new Set(remove.map(addedIndex));
  next.add = [...next.add.filter((_, index) => !dropped.has(index)), ...add.map((pick) => merged({}, pick))];
  next.remove = [
    ...new Set([...next.remove, ...remove.filter((key) => addedIndex(key) === null).map(Number)]),
  ];
  return next;
}

/** What the trial says of one pick, if anything. */
export function changesTo(trial, key) {
  const index = addedIndex(key);
  return index === null ? trial?.edit[key] : trial?.add[index];
}

/** Steps to undo and redo. The first has no trial: it is the stored solution. */
export class Steps {
  #name;
  #steps = [{ trial: null, label: "" }];
  #at = 0;
  /** The revision of the event that the analyst has taken into account. */
  revision = null;

  constructor(name) {
    this.#name = name;
    const saved = JSON.parse(localStorage.getItem(name));
    if (saved) [this.#steps, this.#at, this.revision] = [saved.steps, saved.at, saved.revision];
  }

  get current() {
    return this.#steps[this.#at];
  }

  get following() {
    return this.#steps[this.#at + 1];
  }

  get canUndo() {
    return this.#at > 0;
  }

  push(trial, label) {
    this.#steps = [...this.#steps.slice(0, this.#at + 1), { trial, label }];
    if (this.#steps.length > MOST_STEPS) this.#steps.splice(1, 1);
    this.#at = this.#steps.length - 1;
    this.save();
  }

  move(by) {
    if (!this.#steps[this.#at + by]) return false;
    this.#at += by;
    this.save();
    return true;
  }

  /** Takes back the last step for good. */
  pop() {
    this.#steps = this.#steps.slice(0, this.#at--);
    this.save();
  }

  clear() {
    [this.#steps, this.#at] = [this.#steps.slice(0, 1), 0];
    this.save();
  }

  save() {
    if (!this.current.trial) return localStorage.removeItem(this.#name);
    const write = (steps, at) =>
      localStorage.setItem(this.#name, JSON.stringify({ steps, at, revision: this.revision }));
    try {
      write(this.#steps, this.#at);
    } catch {
      // The browser's store is full: the trial itself matters more than the way to it.
      write([this.#steps[0], this.current], 1);
    }
  }
}
