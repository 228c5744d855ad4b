// The stations' samples: fetched ahead of need, the most wanted first, and filtered when they are drawn.
import { getJson } from "../pages/http.js";
import { address } from "../waveforms/requests.js";
import { filtered } from "./signal.js";

const AT_ONCE = 2;
const MOST_KEPT = 60;
// A filter settles in this long before what is shown, and a pan needs no request within it.
const LEAST_MARGIN_MS = 20e3;

class Channel {
  #band = null;
  #filtered = null;

  constructor({ stream, start_ms, rate_hz, unit, upside_down, samples }) {
    const text = atob(samples);
    const bytes = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
    [, , this.location, this.code] = stream.split(".");
    Object.assign(this, { stream, unit, startMs: start_ms, rateHz: rate_hz, upsideDown: upside_down });
    // Up is up, whichever way the sensor was wired, so that a polarity is the ground's.
    this.raw = new Float32Array(bytes.buffer).map((value) => (upside_down ? -value : value));
  }

  samples(band) {
    if (this.#band !== band) [this.#band, this.#filtered] = [band, filtered(this.raw, this.rateHz, band)];
    return this.#filtered;
  }

  indexAt(ms) {
    return ((ms - this.startMs) * this.rateHz) / 1000;
  }
}

export class Records {
  #url;
  #onLoad;
  #kept = new Map();
  #wanted = [];
  #fetching = new Set();

  constructor(url, onLoad) {
    [this.#url, this.#onLoad] = [url, onLoad];
  }

  get busy() {
    return this.#fetching.size > 0;
  }

  /** What there is for a query: `channels`, `instruments` and `notes`; nothing until it has come. */
  of(query) {
    return this.#kept.get(JSON.stringify(query));
  }

  /** Each wish is a query and a span in ms. They replace the earlier wishes. */
  want(wishes) {
    this.#wanted = wishes;
    for (const [query, [from, to]] of wishes) {
      const [key, held] = [JSON.stringify(query), this.of(query)];
      const enough = held && held.span[0] <= from && held.span[1] >= to;
      if (!enough && !this.#fetching.has(key) && this.#fetching.size < AT_ONCE)
        this.#fetch(key, query, from, to);
    }
  }

  async #fetch(key, query, from, to) {
    const margin = Math.max(LEAST_MARGIN_MS, (to - from) / 4);
    const span = [from - margin, to + margin];
    const [start, end] = span.map((ms) => new Date(ms).toISOString());
    this.#fetching.add(key);
    const answer = await getJson(address(this.#url, { ...query, start, end })).catch((error) => ({
      channels: [],
      instruments: [],
      notes: [error.message],
    }));
    this.#fetching.delete(key);
    this.#kept.delete(key);
    this.#kept.set(key, { ...answer, span, channels: answer.channels.map((each) => new Channel(each)) });
    const wanted = new Set(this.#wanted.map(([each]) => JSON.stringify(each)));
    for (const old of this.#kept.keys())
      if (this.#kept.size > MOST_KEPT && !wanted.has(old)) this.#kept.delete(old);
    this.want(this.#wanted);
    this.#onLoad();
  }

  /** So that a live archive, or a server that failed, is asked again. */
  forget() {
    for (const held of this.#kept.values()) held.span = [0, 0];
  }
}
