// The dashboard. Its address is its state: the form writes the query, and the list and the map follow it.
import { h } from "../pages/dom.js";
import { utc } from "../pages/format.js";
import { getJson, getText, HttpError } from "../pages/http.js";
import { mapIn } from "../pages/map/map.js";
import { wrapLongitude } from "../pages/map/projections.js";
import { Plot } from "../pages/plot/plot.js";
import { Selection } from "../pages/selection.js";
import { toast } from "../pages/toast.js";
import { Catalogue } from "./catalogue.js";
import { SCALES } from "./colours.js";
import { Epicentres, history as countsThroughTime, home } from "./epicentres.js";
import { CataloguePlots } from "./plots.js";
import { showPulse, showSilence } from "./pulse.js";

const PULSE_MS = 2500;
const TYPING_PAUSE_MS = 300;
// Events age out of "the last day", and stations fall silent, without the catalogue changing.
const FULL_REFRESH_MS = 5 * 60000;

class Dashboard {
  #urls;
  #form;
  #list;
  #map;
  #plot;
  #plots;
  #catalogue;
  #layer = null;
  #colouring;
  #counts = null;
  #pulse = null;
  #refreshedAt = Date.now();
  #fitWanted = true;
  #listRequest = new AbortController();

  constructor(element) {
    this.#urls = element.dataset;
    this.#form = element.querySelector("form");
    this.#list = element.querySelector(".list");
    this.#map = mapIn(element);
    this.#plot = new Plot(element.querySelector(".chart > .plot"), {
      onClick: ({ x }) => this.#narrowTime(x),
    });
    this.#catalogue = new Catalogue(this.#urls.points, (events, whole) => this.#draw(events, whole));
    const button = h(
      "button",
      { type: "button", class: "small", onclick: () => this.#narrowPlace() },
      "Only this area",
    );
    this.#colouring = h(
      "select",
      { class: "small", "aria-label": "Colour the events by", onchange: () => this.#colour() },
      Object.keys(SCALES).map((name) => h("option", { value: name }, `Colour by ${name}`)),
    );
    this.#map.menu.buttons.prepend(this.#colouring, button);
    this.#map.leaflet.on("moveend", () => this.#colour());
    this.#watchPlots(element);
    if (!this.#search.size) this.#fitWanted = !this.#map.showBox(element.dataset.home);
    this.#watchForm();
    this.#watchList();
    addEventListener("popstate", () => location.reload());
  }

  start() {
    return this.#beat();
  }

  get #search() {
    const query = new URLSearchParams(location.search);
    for (const name of ["page", "ordering"]) query.delete(name);
    return query;
  }

  /** The plots take the list's place. The address remembers that, and the section's line. */
  #watchPlots(element) {
    const card = element.querySelector(".plots");
    this.#plots = new CataloguePlots(card, this.#map);
    const show = (name) => {
      element.dataset.beside = name;
      [card.hidden, this.#list.hidden] = [name !== "plots", name === "plots"];
      for (const each of element.querySelectorAll("[data-show]"))
        each.ariaPressed = each.dataset.show === name;
      if (location.hash.startsWith("#plots") === card.hidden)
        history.replaceState(null, "", location.pathname + location.search + (card.hidden ? "" : "#plots"));
      this.#plots.show();
    };
    for (const each of element.querySelectorAll("[data-show]"))
      each.addEventListener("click", () => show(each.dataset.show));
    card.addEventListener("wanted", () => show("plots"));
    if (!location.hash.startsWith("#plots")) return;
    show("plots");
    this.#plots.restore(location.hash.slice("#plots=".length));
  }

  #colour() {
    if (!this.#layer?.colour(this.#colouring.value, this.#map)) return;
    this.#map.refresh();
    this.#plots.redraw(["magnitudes", "section"]);
  }

  #watchForm() {
    let pause;
    this.#form.addEventListener("input", ({ target }) => {
      clearTimeout(pause);
      if (!target.closest(".more")) pause = setTimeout(() => this.#apply(), TYPING_PAUSE_MS);
    });
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      clearTimeout(pause);
      this.#form.querySelector(".more").open = false;
      this.#apply();
    });
    this.#markFilters();
  }

  #watchList() {
    const pointed = new Selection();
    this.#map.link(pointed);
    const point = ({ target }) => {
      const key = target.closest("tr")?.dataset.key;
      if (!pointed.has(key)) pointed.set(key ? [key] : []);
    };
    this.#list.addEventListener("pointerover", point);
    this.#list.addEventListener("focusin", point);
    this.#list.addEventListener("pointerleave", () => pointed.set([]));
    this.#list.addEventListener("click", (event) => {
      const link = event.target.closest("a[href^='?']");
      if (!link || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      history.pushState(null, "", link.href);
      this.#attempt(this.#loadList());
    });
  }

  #markFilters() {
    const inMenu = [...this.#form.querySelectorAll(".more input")].filter(({ value }) => value).length;
    Object.assign(this.#form.querySelector("[data-more-count]"), { hidden: !inMenu, textContent: inMenu });
    this.#form.querySelector("[data-clear]").hidden = !this.#search.size;
  }

  #apply(values = {}, { fit = true } = {}) {
    for (const [name, value] of Object.entries(values)) this.#form.elements[name].value = value;
    const query = new URLSearchParams(
      [...new FormData(this.#form)].filter(([name, value]) => value && name !== "ordering"),
    );
    const ordering = new URLSearchParams(location.search).get("ordering");
    if (ordering) query.set("ordering", ordering);
    history.pushState(null, "", (query.size ? `?${query}` : location.pathname) + location.hash);
    this.#markFilters();
    this.#fitWanted = fit;
    this.#attempt(Promise.all([this.#loadList(), this.#catalogue.load(this.#search)]));
  }

  #narrowTime(time) {
    const span = this.#counts?.spanAt(time);
    if (span) this.#apply({ start: utc(span[0]), end: utc(span[1]), last_days: "" });
  }

  /** Keeps to what the map shows: a box, or on a polar view a circle. */
  #narrowPlace() {
    const { leaflet, projection } = this.#map;
    const bounds = leaflet.getBounds();
    const centre = leaflet.getCenter();
    const box = {
      min_latitude: bounds.getSouth(),
      max_latitude: bounds.getNorth(),
      min_longitude: wrapLongitude(bounds.getWest()),
      max_longitude: wrapLongitude(bounds.getEast()),
    };
    if (bounds.getEast() - bounds.getWest() >= 360)
      Object.assign(box, { min_longitude: -180, max_longitude: 180 });
    const circle = {
      latitude: centre.lat,
      longitude: centre.lng,
      radius_km: centre.distanceTo(bounds.getNorthEast()) / 1000,
    };
    const chosen = projection.repeats ? box : circle;
    const names = [...Object.keys(box), ...Object.keys(circle)];
    this.#apply(Object.fromEntries(names.map((name) => [name, chosen[name]?.toFixed(3) ?? ""])), {
      fit: false,
    });
  }

  #attempt(work) {
    work.catch((error) => error.name !== "AbortError" && toast(error.message, "bad"));
  }

  #draw(events, whole) {
    const layer = new Epicentres(events, (id) => this.#urls.event.replace("/0/", `/${id}/`));
    this.#layer = null;
    if (this.#fitWanted) {
      const coordinates = (this.#search.size ? events : home(events)).map((each) => [
        each.longitude,
        each.latitude,
      ]);
      this.#map.fit({ type: "MultiPoint", coordinates }, { maxZoom: coordinates.length < 10 ? 11 : 15 });
    }
    this.#layer = layer;
    layer.colour(this.#colouring.value, this.#map);
    this.#plots.take(events, layer);
    this.#map.draw("events", layer, { order: 1 });
    this.#fitWanted &&= !whole || !events.length;
    this.#counts = countsThroughTime(events);
    this.#plot.draw(this.#counts.spec);
  }

  /** Replaces the list. As `news`, it keeps the reader's place and marks the rows that are new. */
  async #loadList({ news = false } = {}) {
    this.#listRequest.abort();
    this.#listRequest = new AbortController();
    const html = await getText(this.#urls.list + location.search, this.#listRequest);
    const list = this.#list;
    const [header, rows, ...rest] = new DOMParser().parseFromString(html, "text/html").body.children;
    const known = new Set([...list.querySelectorAll("[data-key]")].map(({ dataset }) => dataset.key));
    const { scrollTop } = list.querySelector(".scroll");
    const focused = list.contains(document.activeElement) && document.activeElement.getAttribute("href");
    const inUse = news && list.querySelector("header:has(details[open], :focus)");
    if (inUse) {
      inUse.querySelector("h2").replaceWith(header.querySelector("h2"));
      while (inUse.nextSibling) inUse.nextSibling.remove();
      list.append(rows, ...rest);
    } else {
      list.replaceChildren(header, rows, ...rest);
    }
    if (!news) return;
    rows.scrollTop = scrollTop;
    for (const row of rows.querySelectorAll("[data-key]"))
      row.classList.toggle("fresh", !known.has(row.dataset.key));
    if (focused)
      [...rows.querySelectorAll("a")]
        .find((link) => link.getAttribute("href") === focused)
        ?.focus({ preventScroll: true });
  }

  async #beat() {
    const shelf = this.#form.querySelector("[data-pulse-shelf]");
    try {
      if (!document.hidden || !this.#pulse) {
        const pulse = await getJson(this.#urls.pulse);
        showPulse(shelf, pulse, this.#urls);
        await this.#follow(pulse);
        this.#pulse = pulse;
      }
    } catch (error) {
      if (error instanceof HttpError) showSilence(shelf, error);
      else if (error.name !== "AbortError") throw error;
    } finally {
      setTimeout(() => this.#beat(), PULSE_MS);
    }
  }

  async #follow(pulse) {
    const last = this.#pulse;
    const overdue = Date.now() - this.#refreshedAt > FULL_REFRESH_MS;
    const changed =
      !last ||
      pulse.updated_at !== last.updated_at ||
      pulse.count !== last.count ||
      pulse.open_jobs !== last.open_jobs;
    if (!changed && !overdue) return;
    if (overdue) {
      this.#refreshedAt = Date.now();
      this.#map.menu.reloadLayers();
    }
    await Promise.all([
      this.#loadList({ news: true }),
      last?.updated_at ? this.#catalogue.catchUp(last.updated_at) : this.#catalogue.load(this.#search),
    ]);
  }
}

export function mount(element) {
  return new Dashboard(element).start();
}
