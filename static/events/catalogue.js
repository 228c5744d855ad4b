// The epicentres that match the dashboard's search, kept current by fetching only what has changed.
import { getJson } from "../pages/http.js";

// A change is stamped before it is committed, so it may appear a little later than its stamp says.
const OVERLAP_MS = 10000;

export class Catalogue {
  #url;
  #onChange;
  #query = new URLSearchParams();
  #events = new Map();
  #request = new AbortController();

  /** `onChange` gets the events, and whether they are all there yet. */
  constructor(url, onChange) {
    this.#url = url;
    this.#onChange = onChange;
  }

  async load(query = this.#query) {
    this.#request.abort();
    this.#request = new AbortController();
    this.#query = query;
    const events = new Map();
    let pieces = 0;
    await this.#fetch(query, events, () => {
      if (!pieces++ && !this.#events.size) this.#onChange([...events.values()], false);
    });
    this.#events = events;
    this.#onChange([...events.values()], true);
  }

  /** Takes in what has changed since a time. If events have left the search, it is loaded again. */
  async catchUp(since) {
    const query = new URLSearchParams(this.#query);
    query.set("updated_after", new Date(Date.parse(since) - OVERLAP_MS).toISOString());
    const news = new Map();
    const known = this.#events;
    const count = await this.#fetch(query, news);
    const gist = (event) => JSON.stringify({ ...event, faded: null });
    const changed = [...news.values()].filter((event) => gist(event) !== gist(known.get(event.id)));
    for (const event of changed) known.set(event.id, event);
    if (count !== known.size) await this.load();
    else if (changed.length && known === this.#events) this.#onChange([...this.#events.values()], true);
  }

  async #fetch(query, events, onPiece) {
    const { signal } = this.#request;
    const parameters = new URLSearchParams(query);
    for (;;) {
      const { rows, next, count } = await getJson(`${this.#url}?${parameters}`, { signal });
      for (const [id, latitude, longitude, depth, magnitude, seconds, rejected, synthetic, type] of rows) {
        events.set(id, {
          id,
          latitude,
          longitude,
          depth,
          magnitude,
          time: seconds * 1000,
          rejected,
          synthetic,
          type,
          faded: false,
        });
      }
      if (!next) return count;
      onPiece?.();
      parameters.set("before", next);
    }
  }
}
