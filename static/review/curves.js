// The classical constructions on the event's map: δt curves with their bands, circles and rays.
import { h, replace } from "../pages/dom.js";
import { rounded } from "../pages/format.js";
import { layer } from "../pages/map/geojson.js";
import { toast } from "../pages/toast.js";
import { isOnset, nameOf } from "./arrival.js";

const KINDS = {
  delta_t: { label: "δt curve, 90% band", name: "δt curves", tone: "1", shown: true, width: 1.4 },
  s_minus_p: { label: "S−P circle", name: "S−P circles", tone: "3", shown: true, dash: true, width: 1 },
  p_minus_o: { label: "P−O circle", name: "P−O circles", tone: "muted", dash: true, width: 1 },
  backazimuth: { label: "back-azimuth", name: "Back-azimuth rays", tone: "4", shown: true, width: 1.2 },
  crossing: {
    label: "crossing",
    name: "Where circles and rays cross",
    tone: "3",
    symbol: "circle",
    hollow: true,
  },
};
const MOST_LABELLED_CIRCLES = 3;

const isTimed = (arrival) => arrival.latitude != null && arrival.pick.time && isOnset(arrival);

export class Curves {
  #workbench;
  #shown = new Set();
  #choices;
  /** The keys of the picks whose curve the analyst asked for, and that curve. */
  #pair = [];
  #own = null;
  #request = new AbortController();

  constructor(workbench) {
    this.#workbench = workbench;
    const { menu } = workbench.map;
    const few = workbench.view.status !== "located";
    for (const [kind, { name, shown = kind === "crossing" && few }] of Object.entries(KINDS)) {
      menu.addSwitch(name, shown, (on) => {
        this.#shown[on ? "add" : "delete"](kind);
        if (this.#choices) this.#draw();
      });
    }
    this.#choices = ["first", "second"].map((which) =>
      h("select", {
        class: "small",
        "aria-label": `The δt curve’s ${which} pick`,
        onfocus: () => this.#listChoices(),
        onpointerdown: () => this.#listChoices(),
        onchange: ({ target }) => {
          if (this.#choices.every(({ value }) => value)) target.blur();
          this.#choose(this.#choices.map(({ value }) => value));
        },
      }),
    );
    menu.buttons.prepend(h("span", { class: "curve-pair" }, this.#choices));
    this.#showChoices();
    workbench.onChange(() => {
      this.#choose(this.#pair, { quiet: true });
      this.#draw();
    });
    workbench.selection.onChange(() => this.#follow());
  }

  /** Selecting picks at two stations asks for their curve too. */
  #follow() {
    const onsets = this.#workbench.selectedArrivals.filter(isTimed);
    const stations = [...Map.groupBy(onsets, ({ pick }) => pick.station).values()];
    const first = (group) =>
      group.toSorted((a, b) => Date.parse(a.pick.time) - Date.parse(b.pick.time))[0].key;
    const drawn = this.#workbench.view.curves.features.map(({ properties }) =>
      properties.keys.toSorted().join(),
    );
    if (stations.length === 2 && !drawn.includes(stations.map(first).sort().join()))
      this.#choose(stations.map(first), { quiet: true });
  }

  async #choose(keys, { quiet = false } = {}) {
    const known = new Set(this.#workbench.view.arrivals.map(({ key }) => key));
    const before = this.#own;
    this.#request.abort();
    this.#request = new AbortController();
    [this.#pair, this.#own] = [keys.map((key) => (known.has(key) ? key : "")), null];
    this.#showChoices();
    try {
      if (this.#pair.filter(Boolean).length === 2)
        this.#own = await this.#workbench.curveOf(keys, this.#request);
    } catch (error) {
      if (error.name === "AbortError") return;
      if (!quiet || error.status === 400) toast(`No curve: ${error.message}`, "bad");
    }
    if (before || this.#own) this.#draw();
  }

  /** The lists hold only what is chosen until they are opened, since an event may have thousands of picks. */
  #showChoices(listed = []) {
    const { arrivals } = this.#workbench.view;
    for (const [index, select] of this.#choices.entries()) {
      const chosen = arrivals.filter(({ key }) => key === this.#pair[index]);
      const blank = h("option", { value: "" }, index ? "and…" : "δt of…");
      replace(
        select,
        blank,
        (listed.length ? listed : chosen).map((arrival) =>
          h("option", { value: arrival.key }, nameOf(arrival)),
        ),
      );
      select.value = this.#pair[index] ?? "";
    }
  }

  #listChoices() {
    const onsets = this.#workbench.view.arrivals.filter(isTimed);
    if (this.#choices[0].length !== onsets.length + 1)
      this.#showChoices(onsets.sort((a, b) => nameOf(a).localeCompare(nameOf(b))));
  }

  #draw() {
    const { view, map } = this.#workbench;
    const byKey = new Map(view.arrivals.map((arrival) => [arrival.key, arrival]));
    const usual = view.curves.features.filter(({ properties }) => this.#shown.has(properties.kind));
    // The analyst's own pair takes the place of the usual ones.
    const curves = this.#own
      ? [this.#own, ...usual.filter(({ properties }) => properties.kind !== "delta_t")]
      : usual;
    const others = curves.filter(({ properties }) => !["delta_t", "crossing"].includes(properties.kind));
    const entries = curves.flatMap(({ geometry, properties: { kind, label, keys, band, error_s } }) => {
      const style = KINDS[kind];
      if (kind !== "delta_t") {
        const named = kind !== "crossing" && others.length <= MOST_LABELLED_CIRCLES;
        return [[style, geometry, { title: label, label: named && label, keys, opacity: 0.7 }]];
      }
      const title = `${label} ± ${rounded(error_s)} s (90%)`;
      const ends = keys.map((key) => byKey.get(key)).filter(Boolean);
      const baseline = { type: "LineString", coordinates: ends.map((end) => [end.longitude, end.latitude]) };
      return [
        [style, { type: "Polygon", coordinates: band }, { width: 0, opacity: 0.1 }],
        [style, baseline, { geodesic: true, width: 0.8, dash: "1 3", opacity: 0.9, title, keys }],
        [style, geometry, { title, label, keys }],
        ...ends.map((end) => [style, end, { symbol: "circle", hollow: true, size: 8, title }]),
      ];
    });
    map.draw("curves", layer(entries));
  }
}
