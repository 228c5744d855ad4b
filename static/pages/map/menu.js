// The map's own controls: its menu of layers and projections, and its legend.
import { h, replace } from "../dom.js";
import { getJson } from "../http.js";
import { legendEntry } from "../symbols.js";
import { toast } from "../toast.js";
import { PROJECTION_LABELS } from "./projections.js";

function addControl(leaflet, position, element) {
  L.DomEvent.disableClickPropagation(element).disableScrollPropagation(element);
  Object.assign(L.control({ position }), { onAdd: () => element }).addTo(leaflet);
  return element;
}

export class MapMenu {
  #map;
  #switches = h("div");
  #divider = h("hr", { hidden: true });
  #projections;
  #legend;
  #reloads = [];

  constructor(map) {
    this.#map = map;
    const name = `projection-${L.stamp(map.leaflet)}`;
    this.#projections = Object.entries(PROJECTION_LABELS).map(([value, label]) => {
      const input = h("input", {
        type: "radio",
        name,
        value,
        form: "none",
        onchange: () => map.setProjection(value),
      });
      return h("label", null, input, label);
    });
    replace(this.#switches, this.#divider, this.#projections);
    const menu = h(
      "details",
      { class: "menu" },
      h("summary", { class: "button small" }, "Layers"),
      this.#switches,
    );
    this.buttons = addControl(map.leaflet, "topright", h("div", { class: "actions" }, menu));
    // Under the map and not on it, so that it hides nothing.
    this.#legend = h("div", { class: "legend map-legend" });
    map.leaflet.getContainer().after(this.#legend);
  }

  showProjection(name) {
    for (const { firstChild } of this.#projections) firstChild.checked = firstChild.value === name;
  }

  showLegend(entries) {
    replace(
      this.#legend,
      [...new Map(entries.map((entry) => [entry.label, entry])).values()].map(legendEntry),
    );
  }

  /** Adds a check box, and calls `onChange` with its state now and whenever it changes. */
  addSwitch(label, checked, onChange) {
    const input = h("input", { type: "checkbox", checked, onchange: () => onChange(input.checked) });
    this.#divider.before(h("label", null, input, label));
    this.#divider.hidden = false;
    onChange(checked);
    return input;
  }

  /** Offers a layer that is fetched when it is switched on. To `fit` is to open the map on it. */
  addRemoteLayer({ key, label, url, shown, attribution, fit }) {
    const credit = new (L.Layer.extend({ onAdd() {}, onRemove() {} }))();
    credit.getAttribution = () => attribution;
    let request;
    const show = async (on) => {
      request?.abort();
      request = new AbortController();
      if (on) credit.addTo(this.#map.leaflet);
      else credit.remove();
      if (!on) return this.#map.clear(key);
      try {
        const geojson = await getJson(url, request);
        this.#map.draw(key, geojson, { order: geojson.order ?? -1 });
        if (fit) this.#map.fit(geojson, { maxZoom: 11 });
        fit = false;
      } catch (error) {
        if (error.name !== "AbortError") toast(`${label}: ${error.message}`, "bad");
      }
    };
    const input = this.addSwitch(label, shown, show);
    this.#reloads.push(() => show(input.checked));
  }

  reloadLayers() {
    for (const reload of this.#reloads) reload();
  }
}
