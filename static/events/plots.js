// The catalogue's plots beside the map. What is brushed in one of them, or on the map, is selected in all.
import { follow, h, replace } from "../pages/dom.js";
import { count } from "../pages/format.js";
import { getJson } from "../pages/http.js";
import { savePicture, saveTable } from "../pages/plot/saving.js";
import { Plot } from "../pages/plot/plot.js";
import { toast } from "../pages/toast.js";
import { FIGURES, histogram } from "./figures.js";
import { SectionLine } from "./section-line.js";

const HIT_PX = 6;

export class CataloguePlots {
  #element;
  #map;
  #plots = new Map();
  #figures = {};
  #layer = null;
  #events = [];
  #sorted = null;
  #isChosen = null;
  #fit = null;
  #fitRequest = new AbortController();
  #line = null;
  #pins = [];

  constructor(element, map) {
    [this.#element, this.#map] = [element, map];
    for (const holder of element.querySelectorAll("[data-figure]")) this.#addPlot(holder);
    map.onBrush((contains) => this.#select(contains));
    this.#part("clear").addEventListener("click", () => this.#select(null));
    this.#part("draw").addEventListener("click", () => this.#drawLine());
    this.#part("reach").addEventListener("change", () => this.#line && this.#setLine(this.#line.ends));
    this.#part("completeness").addEventListener("change", () => this.#refit());
  }

  /** Takes the events of a new search, or its news. The selection's rule holds for them too. */
  take(events, layer) {
    [this.#events, this.#layer, this.#sorted] = [events, layer, null];
    this.#mark();
    this.show();
  }

  show() {
    this.redraw();
    this.#refit();
  }

  redraw(names = Object.keys(FIGURES)) {
    if (this.#element.hidden || !this.#layer) return;
    const view = {
      ...this.#view(),
      line: this.#line,
      fit: this.#fit,
      styleOf: (event) => this.#layer.styleOf(event),
    };
    for (const name of names) {
      this.#figures[name] = FIGURES[name](view);
      this.#plots.get(name).draw(this.#figures[name].spec);
    }
    const { all, chosen } = view;
    const rejected = this.#events.length - all.length;
    this.#part("count").textContent =
      (chosen === all ? "" : `${chosen.length.toLocaleString("en")} selected of `) +
      count(all.length, "event") +
      (rejected ? `, without ${rejected} rejected` : "");
    this.#part("fit").textContent = this.#figures.frequency?.note ?? "";
    this.#part("clear").hidden = chosen === all;
  }

  /** Takes a line as the page's address has it: A, B and the reach. */
  restore(text) {
    const [aLatitude, aLongitude, bLatitude, bLongitude, reachKm] = text.split(",").map(Number);
    if (!(reachKm > 0) || !Number.isFinite(aLatitude + aLongitude + bLatitude + bLongitude)) return;
    this.#part("reach").value = reachKm;
    this.#setLine([
      { latitude: aLatitude, longitude: aLongitude },
      { latitude: bLatitude, longitude: bLongitude },
    ]);
  }

  #part(name) {
    return this.#element.querySelector(`[data-${name}]`);
  }

  #view() {
    this.#sorted ??= this.#events.filter(({ rejected }) => !rejected).sort((a, b) => a.time - b.time);
    const all = this.#sorted;
    return { all, chosen: this.#isChosen ? all.filter(({ faded }) => !faded) : all };
  }

  #addPlot(holder) {
    const name = holder.dataset.figure;
    const figure = holder.querySelector(".plot");
    const plot = new Plot(figure, {
      onBrush: (box) => this.#select(this.#figures[name].inBrush(box)),
      onClick: (place) => this.#click(name, place),
    });
    this.#plots.set(name, plot);
    const item = (text, onclick) => h("button", { type: "button", onclick }, text);
    const menu = h(
      "details",
      { class: "menu", onclick: ({ target }) => target.matches("button") && (menu.open = false) },
      h(
        "summary",
        { class: "button small quiet", "aria-label": `Save the plot of ${holder.ariaLabel}` },
        "Save",
      ),
      h(
        "div",
        null,
        item("Picture (PNG)", () => savePicture(figure, name, this.#figures[name].note)),
        item("Table (CSV)", () => saveTable(this.#figures[name].table(), name)),
      ),
    );
    holder.append(menu);
  }

  /** A click on an event opens it; any other ends the selection. */
  #click(name, place) {
    const [plot, { placed = [], x, y }] = [this.#plots.get(name), this.#figures[name].points ?? {}];
    const [atX, atY] = plot.place(place.x, place.y);
    let [nearest, least] = [null, HIT_PX];
    for (const event of this.#isChosen ? [] : placed) {
      const [eventX, eventY] = plot.place(x(event), y(event));
      const apart = Math.hypot(eventX - atX, eventY - atY);
      if (apart < least) [nearest, least] = [event, apart];
    }
    if (nearest) follow(this.#layer.urlOf(nearest.id));
    else this.#select(null);
  }

  #select(isChosen) {
    if (this.#element.hidden && isChosen) this.#element.dispatchEvent(new Event("wanted"));
    this.#isChosen = isChosen;
    this.#mark();
    this.#map.refresh();
    this.#fit = null;
    this.show();
  }

  #mark() {
    for (const event of this.#events) event.faded = this.#isChosen !== null && !this.#isChosen(event);
  }

  async #refit() {
    if (this.#element.hidden || !this.#layer) return;
    this.#fitRequest.abort();
    this.#fitRequest = new AbortController();
    const bins = histogram(this.#view().chosen);
    const query = new URLSearchParams({
      magnitudes: bins.map(({ magnitude }) => magnitude),
      counts: bins.map(({ inBin }) => inBin),
      completeness: this.#part("completeness").value,
    });
    try {
      this.#fit = bins.length
        ? await getJson(`${this.#element.dataset.fitUrl}?${query}`, this.#fitRequest)
        : null;
      this.redraw(["frequency"]);
    } catch (error) {
      if (error.name !== "AbortError") toast(`No b-value: ${error.message}`, "bad");
    }
  }

  /** By two clicks on the map; from the keyboard, across the view, for the arrow keys to adjust. */
  async #drawLine() {
    const button = this.#part("draw");
    const { leaflet } = this.#map;
    if (button.matches(":focus-visible")) {
      const { x, y } = leaflet.getSize();
      const ends = [0.25, 0.75].map((share) => leaflet.containerPointToLatLng([share * x, y / 2]).wrap());
      this.#setLine(ends.map(({ lat, lng }) => ({ latitude: lat, longitude: lng })));
      return this.#pins[0].focus();
    }
    const ends = [];
    button.ariaPressed = "true";
    for (const name of "AB") {
      replace(button, `Click ${name} on the map`);
      ends.push(await this.#map.nextClick());
    }
    replace(button, "Draw a line");
    button.ariaPressed = "false";
    this.#setLine(ends);
  }

  #setLine(ends) {
    const reach = this.#part("reach");
    const line = new SectionLine(ends, reach.valueAsNumber > 0 ? reach.valueAsNumber : null);
    if (!(line.lengthKm > 0)) return toast("The two ends of the line must lie apart.", "bad");
    this.#line = line;
    reach.placeholder = line.reachKm;
    this.#map.draw("section", line.features, { order: 2 });
    for (const [index, end] of ends.entries()) {
      const onMove = (place) => this.#setLine(this.#line.ends.with(index, place));
      this.#pins[index] ??= this.#map.pin({ ...end, label: `End ${"AB"[index]} of the section`, onMove });
      this.#pins[index].moveTo(end.latitude, end.longitude);
    }
    const numbers = [...ends.flatMap(({ latitude, longitude }) => [latitude, longitude]), line.reachKm];
    history.replaceState(null, "", `#plots=${numbers.map((value) => Number(value.toFixed(5)))}`);
    this.redraw(["section"]);
  }
}
