// What the waveform widgets share in asking the server.
import { getJson } from "../pages/http.js";

// The server sends a trace's peak as this number.
export const FULL_SCALE = 1000;

export const keyOf = ({ network, station }) => `${network}.${station}`;

/** An address with a query that leaves out blank values. */
export function address(url, values) {
  const given = Object.entries(values).filter(([, value]) => value != null && value !== "");
  return `${url}?${new URLSearchParams(given)}`;
}

/** The query that places the source: the origin on show, or else only the event's time. */
export function sourceOf(config, workbench) {
  const origin = workbench?.view.origin;
  if (!origin) return { time: config.time, stations: config.stations };
  const { time, latitude, longitude, depth_km } = origin;
  return {
    time,
    latitude,
    longitude,
    depth_km,
    event: config.event,
    model: config.models.includes(origin.model) ? origin.model : null,
  };
}

/** Whether a pick is this station's. A network that either leaves blank matches any. */
export function isAt(pick, { network, station }) {
  const same = (a, b) => a.toUpperCase() === b.toUpperCase();
  return same(pick.station, station) && (!pick.network || !network || same(pick.network, network));
}

/** A station's arrivals that time a wave, each with its pick as the trial has it and its time in ms. */
export function onsetsAt(workbench, site) {
  return (workbench?.view.arrivals ?? [])
    .map((arrival) => ({ key: arrival.key, taken: arrival.phase, pick: workbench.pickOf(arrival) }))
    .filter(({ pick }) => pick.time && isAt(pick, site) && (pick.use_time || pick.amplitude_nm == null))
    .map((onset) => ({ ...onset, ms: Date.parse(onset.pick.time) }))
    .sort((a, b) => a.ms - b.ms);
}

/** One request at a time: a new one cancels the last, and a failure shows in the widget's notice. */
export class Asker {
  #element;
  #notice;
  #request = new AbortController();

  constructor(element) {
    this.#element = element;
    this.#notice = element.querySelector(".notice.bad");
  }

  /** Gives the answer, or null if it failed or was overtaken. */
  async ask(url, send = getJson) {
    this.#request.abort();
    this.#request = new AbortController();
    this.#element.ariaBusy = "true";
    let answer = null;
    try {
      answer = await send(url, this.#request);
    } catch (error) {
      if (error.name === "AbortError") return null;
      this.#notice.textContent = error.message;
    }
    this.#notice.hidden = answer !== null;
    this.#element.ariaBusy = "false";
    return answer;
  }
}
