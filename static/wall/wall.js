// The wall display. It holds one answer and one day of the helicorder, however long it runs.
import { h, replace } from "../pages/dom.js";
import { number, position, utc } from "../pages/format.js";
import { getJson } from "../pages/http.js";
import { drawDrum, drawTraces, linesAt, size } from "./drawing.js";

const TURN_MS = 3000;
// A request that hangs must not stop the display.
const PATIENCE_MS = 20000;
const LINES_A_TURN = 8;
const TURNS_BETWEEN_LINES = 5;

function age(seconds) {
  const [unit, length] = [
    ["d", 86400],
    ["h", 3600],
    ["min", 60],
  ].find(([, length]) => seconds >= 2 * length) ?? ["s", 1];
  return `${Math.round(seconds / length)} ${unit}`;
}

function newest({ events: [event], now }) {
  if (!event) return "No event yet";
  const facts = [
    `${utc(event.time * 1000)} UTC, ${age(now - event.time)} ago`,
    position(event.latitude, event.longitude),
    event.depth_km !== null && `${number(event.depth_km, 0)} km deep`,
    event.review_status,
    event.synthetic && "synthetic",
  ];
  return [
    h("a", { href: event.url }, `${size(event)}, ${event.place || event.region}`),
    " ",
    h("small", { class: "muted" }, facts.filter(Boolean).join(" · ")),
  ];
}

function lags({ stations }) {
  return stations
    .toSorted((a, b) => b.late - a.late)
    .map(({ label, lag_s: lag, late }) =>
      h("li", { class: `badge ${late ? "bad" : "ok"}` }, `${label} ${lag === null ? "no data" : age(lag)}`),
    );
}

class Wall {
  #element;
  #rows = new Map();
  #drum = null;
  #turn = 0;

  constructor(element) {
    this.#element = element;
  }

  #part(name) {
    return this.#element.querySelector(`[data-${name}]`);
  }

  async #get(url) {
    return getJson(url, { signal: AbortSignal.timeout(PATIENCE_MS) });
  }

  async turn() {
    try {
      const state = await this.#get(this.#element.dataset.live + location.search);
      const badges = state.troubles.map((text) => h("span", { class: "badge bad" }, text));
      this.#say(badges.length ? badges : [h("span", { class: "badge ok" }, "live")]);
      replace(this.#part("newest"), newest(state));
      replace(this.#part("lags"), lags(state));
      drawTraces(this.#part("traces"), state);
      await this.#turnDrum(state);
    } catch (error) {
      const advice = error.status === 401 || error.status === 403 ? "log in again" : "trying again";
      this.#say([h("span", { class: "badge bad", title: error.message }, `Not live: ${advice}`)]);
    }
    setTimeout(() => this.turn(), TURN_MS);
  }

  /** A screen reader speaks whatever is put here, so the same words are not put again. */
  #say(badges) {
    const shelf = this.#part("state");
    if (shelf.textContent !== badges.map((badge) => badge.textContent).join("")) replace(shelf, badges);
  }

  async #turnDrum(state) {
    const lines = linesAt(state);
    for (const line of this.#rows.keys()) {
      if (line < lines[0] || state.drum !== this.#drum) this.#rows.delete(line);
    }
    this.#drum = state.drum;
    const wanted = lines.filter((line) => !this.#rows.has(line)).reverse();
    if (this.#turn++ % TURNS_BETWEEN_LINES === 0) {
      // The newest line grows, and each older one is fetched again in its turn, for data that came late.
      wanted.unshift(...lines.slice(-2), lines[Math.floor(this.#turn / TURNS_BETWEEN_LINES) % lines.length]);
    }
    if (state.drum && wanted.length) {
      const rows = [...new Set(wanted)].slice(0, LINES_A_TURN);
      const query = new URLSearchParams({ station: state.drum, rows });
      const answer = await this.#get(`${this.#element.dataset.rows}?${query}`);
      for (const [line, row] of Object.entries(answer)) this.#rows.set(Number(line), row);
    }
    this.#element.dataset.lines = this.#rows.size;
    this.#part("drum-name").textContent = state.drum ? `at ${state.drum.replace(/^\./, "")}` : "";
    drawDrum(this.#part("drum"), this.#rows, state);
  }
}

export function mount(element) {
  return new Wall(element).turn();
}
