/** The keys that are selected, shared by the tables, plots and map of a page. */
export class Selection {
  #keys = new Set();
  #listeners = [];

  get keys() {
    return [...this.#keys];
  }

  get size() {
    return this.#keys.size;
  }

  has(key) {
    return this.#keys.has(String(key));
  }

  set(keys) {
    this.#keys = new Set(keys.map(String));
    for (const listener of this.#listeners) listener(this);
  }

  /** Selects as a click does: in place of the selection, or with Shift, Ctrl or ⌘ in addition to it. */
  choose(keys, { shiftKey, ctrlKey, metaKey } = {}) {
    const chosen = new Set(keys.map(String));
    if (!(shiftKey || ctrlKey || metaKey)) this.set(keys);
    else if (keys.every((key) => this.has(key))) this.set(this.keys.filter((key) => !chosen.has(key)));
    else this.set([...this.#keys, ...chosen]);
  }

  onChange(listener) {
    this.#listeners.push(listener);
  }
}
