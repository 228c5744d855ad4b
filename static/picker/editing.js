// Turns what the analyst does at the cursor into steps of the trial.
import { getJson } from "../pages/http.js";
import { toast } from "../pages/toast.js";
import { address } from "../waveforms/requests.js";
import { iso } from "../pages/format.js";
import { familyOf } from "../pages/phases.js";

const SWITCHES = { onset: "use_time", amplitude: "use_amplitude", end: "use_duration" };

export class Editor {
  #bench;
  #state;
  #amplitudeUrl;

  constructor(bench, state, amplitudeUrl) {
    [this.#bench, this.#state, this.#amplitudeUrl] = [bench, state, amplitudeUrl];
  }

  get #own() {
    return this.#state.picksOf(this.#state.site).filter(({ loose }) => !loose);
  }

  /** The station's pick of that phase moves to the cursor; a plain P also moves a Pn. */
  pick(phase, cursor, values = {}) {
    const earlier =
      this.#own.find((each) => each.phase === phase) ??
      this.#own.find((each) => familyOf(each.phase) === phase);
    if (earlier) return this.move(earlier, cursor, values);
    return this.#add({ phase, ...this.#reading(cursor), ...values, use_time: phase !== "END" });
  }

  move(pick, cursor, values = {}) {
    return this.edit(pick, { ...this.#reading(cursor), ...values, [SWITCHES[pick.kind]]: true }, "Picked");
  }

  /** Reads the greatest swing within a span, in place of the channel's earlier amplitude for that scale. */
  async measure(lane, span, scale) {
    const { site } = this.#state;
    const { stream } = this.#channel(lane) ?? {};
    if (!stream) return;
    const [start, end] = span.toSorted((a, b) => a - b).map(iso);
    const query = { network: site.network, station: site.station, stream, start, end, scale };
    const found = await getJson(address(this.#amplitudeUrl, query)).catch((error) =>
      toast(error.message, "bad"),
    );
    if (!found) return;
    const earlier = this.#state
      .picksOf(site)
      .find(
        (each) =>
          each.kind === "amplitude" && each.amplitude_scale === scale && each.channel === found.channel,
      );
    if (earlier && !earlier.loose) await this.edit(earlier, { ...found, use_amplitude: true }, "Picked");
    else await this.#add({ ...found, use_time: false }, site);
  }

  edit(pick, values, verb = "Changed") {
    return this.#bench.change({ edit: { [pick.key]: values } }, `${verb} ${pick.station} ${pick.name}`);
  }

  toggle(pick) {
    return this.edit(pick, { [SWITCHES[pick.kind]]: !pick.used }, pick.used ? "Switched off" : "Switched on");
  }

  remove(pick) {
    this.#bench.selection.set([]);
    return this.#bench.change({ remove: [pick.key] }, `Removed ${pick.station} ${pick.name}`);
  }

  #add(values, { network, station } = this.#state.site) {
    return this.#bench.change(
      { add: [{ network, station, ...values }] },
      `Picked ${station} ${values.phase}`,
    );
  }

  #channel(lane) {
    return this.#state.recordOf(this.#state.site)?.channels[lane];
  }

  #reading({ lane, ms }) {
    const channel = this.#channel(lane);
    return { time: iso(ms), ...(channel && { location: channel.location, channel: channel.code }) };
  }
}
