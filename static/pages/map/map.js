// The map of every page: named layers of GeoJSON, styled by their properties, over an offline base map.
import { follow, h, pageScale, readData } from "../dom.js";
import { getJson } from "../http.js";
import { toast } from "../toast.js";
import { Basemap } from "./basemap.js";
import { frame } from "./framing.js";
import { featuresOf, partsOf, positionsOf } from "./geojson.js";
import { MapMenu } from "./menu.js";
import { Pin, placeOf } from "./pin.js";
import { PointCanvas } from "./points.js";
import { MERCATOR, projectionNamed, wrapLongitude } from "./projections.js";
import { linesOf, pathsOf } from "./shapes.js";

const PANES = { land: 150, points: 450 };
const FIT_MARGIN_PX = [90, 104];
const ZOOM_OF_ONE_PLACE = 6;

export class SeismicMap {
  projection = MERCATOR;
  #element;
  #layers = new Map();
  #points;
  #basemap;
  #tiles = [];
  #tooltip = L.tooltip({ direction: "top", offset: [0, -4], opacity: 1 });
  #selection = null;
  #pickListeners = [];
  #clickListeners = [];
  #pendingFit = null;
  #takeClick = null;

  constructor(element, config) {
    this.#element = element;
    this.leaflet = L.map(element, {
      center: [20, 10],
      zoom: 1.5,
      maxZoom: 17,
      zoomSnap: 0.25,
      worldCopyJump: true,
      trackResize: false,
    });
    for (const [name, zIndex] of Object.entries(PANES)) this.leaflet.createPane(name).style.zIndex = zIndex;
    this.leaflet.attributionControl.setPrefix(false).addAttribution("Natural Earth, GSHHG, GeoNames");
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(this.leaflet);
    this.menu = new MapMenu(this);
    this.menu.showProjection("world");
    this.#basemap = new Basemap(this, config);
    this.#points = new PointCanvas(this);
    this.loaded = Promise.all([this.#basemap.loaded, this.#offerOwn(config.own)]).catch((error) =>
      toast(`Base map: ${error.message}`, "bad"),
    );
    for (const layer of config.layers) this.menu.addRemoteLayer({ ...layer, fit: layer.key === config.fit });
    for (const [label, url, options] of config.tiles)
      this.#offerTiles(
        label,
        L.tileLayer(url, typeof options === "string" ? { attribution: options } : options),
      );

    this.leaflet.on("mousemove", (event) => this.#hover(event));
    this.leaflet.on("mouseout", () => this.#tooltip.close());
    this.leaflet.on("click", (event) => this.#click(event));
    document.addEventListener("themechange", () => {
      this.#basemap.repaint();
      this.#points.restyle();
    });
    new ResizeObserver(() => this.#resize()).observe(element);
    this.#resize();
    if (config.home) this.showBox(config.home.join());
    if (config.features) {
      this.draw("features", config.features);
      this.fit(config.features);
    }
  }

  /** Draws GeoJSON in place of the layer of that name. Points of a higher `order` lie on top. */
  draw(name, geojson, { order = 0 } = {}) {
    this.#layers.get(name)?.paths.forEach((path) => path.remove());
    const features = featuresOf(geojson);
    const layer = { geojson, order, paths: [] };
    const [points, lines] = [[], []];
    for (const feature of features) {
      const properties = feature.properties ?? {};
      for (const position of partsOf(feature.geometry, "Point")) points.push({ position, properties });
      if (feature.geometry?.type === "Point") continue;
      if (properties.label) lines.push({ positions: linesOf(feature).flat(), properties });
      for (const path of pathsOf(feature, this.projection, name))
        layer.paths.push(this.#addPath(path, properties));
    }
    this.#layers.set(name, layer);
    this.#points.set(name, { points, lines, order });
    this.#element.setAttribute(`data-layer-${name}`, features.length);
    this.#showLegend();
  }

  /** Paints a layer's points again, after their properties or its legend have changed in place. */
  refresh() {
    this.#points.refresh();
    this.#showLegend();
  }

  clear(name) {
    this.#layers.get(name)?.paths.forEach((path) => path.remove());
    this.#layers.delete(name);
    this.#points.delete(name);
    this.#element.removeAttribute(`data-layer-${name}`);
    this.#showLegend();
  }

  /** Shows all of the GeoJSON, from a pole if it lies near one. */
  fit(geojson, { maxZoom = 15 } = {}) {
    const positions = positionsOf(geojson);
    this.leaflet.invalidateSize({ animate: false });
    const room = this.leaflet.getSize().subtract(L.point(FIT_MARGIN_PX).multiplyBy(pageScale()));
    const hidden = room.x <= 0 || room.y <= 0;
    this.#pendingFit = hidden ? () => this.fit(geojson, { maxZoom }) : null;
    if (hidden || !positions.length) return;
    const { projection, centre, zoom } = frame(positions, room);
    this.#show(
      projection,
      centre,
      Math.min(maxZoom, Number.isFinite(zoom) ? Math.floor(zoom * 4) / 4 : ZOOM_OF_ONE_PLACE),
    );
  }

  /** Shows the box of a text of south, west, north and east; says whether the text was one. */
  showBox(text) {
    const [south, west, north, east] = text.split(",").map(Number);
    if (![south, west, north, east].every(Number.isFinite)) return false;
    const width = east > west ? east - west : east - west + 360;
    const coordinates = [0, 0.25, 0.5, 0.75, 1].flatMap((share) =>
      [south, north].map((latitude) => [wrapLongitude(west + share * width), latitude]),
    );
    this.fit({ type: "MultiPoint", coordinates });
    return true;
  }

  shows({ latitude, longitude }) {
    const { lng } = this.leaflet.getCenter();
    return this.leaflet
      .getPixelBounds()
      .contains(this.leaflet.project([latitude, lng + wrapLongitude(longitude - lng)]));
  }

  setProjection(name) {
    const [centre, zoom] = [this.leaflet.getCenter(), this.leaflet.getZoom()];
    const projection = projectionNamed(name, centre.lng);
    this.#show(projection, projection.pole && zoom < 4 ? [projection.pole, 0] : centre, zoom);
  }

  /** Links the map to a Selection, by the `key`, or the list of `keys`, of each feature. */
  link(selection) {
    this.#selection = selection;
    selection.onChange(() => {
      for (const { paths } of this.#layers.values()) paths.forEach((path) => this.#markSelected(path));
      this.#points.showSelection();
    });
  }

  get hasSelection() {
    return this.#selection?.size > 0;
  }

  isSelected({ key, keys }) {
    const selection = this.#selection;
    if (!this.hasSelection) return false;
    return keys ? keys.some((each) => selection.has(each)) : key != null && selection.has(key);
  }

  /** `listener` gets the latitude and longitude of a click on no feature. */
  onClick(listener) {
    this.#clickListeners.push(listener);
  }

  /** `listener` gets the properties of a feature that was clicked. */
  onPick(listener) {
    this.#pickListeners.push(listener);
  }

  /** The place of the next click, which then does nothing else. */
  nextClick() {
    this.#element.classList.add("placing");
    return new Promise((take) => (this.#takeClick = take));
  }

  /** Makes a drag with Shift select, not zoom. `listener` gets a test of whether a place lies in the box. */
  onBrush(listener) {
    const { leaflet } = this;
    const projection = () => this.projection;
    leaflet.boxZoom.disable();
    const Brush = L.Map.BoxZoom.extend({
      _onMouseUp() {
        this._finish();
        if (!this._moved) return;
        setTimeout(() => this._resetState());
        const [{ crs, repeats }, zoom] = [projection(), leaflet.getZoom()];
        const box = L.bounds(
          [this._startPoint, this._point].map((corner) => corner.add(leaflet.getPixelBounds().min)),
        );
        const middle = crs.pointToLatLng(box.getCenter(), zoom).lng;
        const near = (longitude) => (repeats ? middle + wrapLongitude(longitude - middle) : longitude);
        listener(({ latitude, longitude }) =>
          box.contains(crs.latLngToPoint(L.latLng(latitude, near(longitude)), zoom)),
        );
      },
    });
    leaflet.boxZoom = new Brush(leaflet).enable();
  }

  pin(options) {
    return new Pin(this.leaflet, options);
  }

  #show(projection, centre, zoom) {
    const changed = this.projection !== projection;
    this.projection = projection;
    this.leaflet.options.crs = this.projection.crs;
    this.leaflet.setView(centre, zoom, { reset: true });
    this.#element.dataset.projection = projection.name;
    if (!changed) return;
    this.menu.showProjection(projection.name);
    for (const [layerName, { geojson, order }] of this.#layers) this.draw(layerName, geojson, { order });
    for (const update of this.#tiles) update();
  }

  /** The layers that the site's admins have added. */
  async #offerOwn(url) {
    for (const layer of (await getJson(url)).layers) {
      // Leaflet takes a credit as markup.
      const attribution = layer.credit.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
      if (!layer.tiles) {
        this.menu.addRemoteLayer({ ...layer, attribution });
        continue;
      }
      const { zooms, bounds, vector } = layer.tiles;
      const options = { attribution, minZoom: zooms[0], maxNativeZoom: zooms[1], maxZoom: 24 };
      if (bounds) options.bounds = L.latLngBounds([bounds[1], bounds[0]], [bounds[3], bounds[2]]);
      const Tiles = vector ? (await import("./vector-tiles.js")).VectorTiles : L.TileLayer;
      this.#offerTiles(layer.label, new Tiles(layer.url, options), layer.shown);
    }
  }

  /** Tiles are drawn in Mercator only. */
  #offerTiles(label, tiles, shown = false) {
    let wanted = false;
    const update = () => (wanted && this.projection.repeats ? tiles.addTo(this.leaflet) : tiles.remove());
    this.#tiles.push(update);
    this.menu.addSwitch(label, shown, (on) => {
      wanted = on;
      update();
    });
  }

  #resize() {
    this.leaflet.invalidateSize({ animate: false });
    const { x, y } = this.leaflet.getSize();
    this.leaflet.options.minZoom = Math.max(
      0,
      Math.floor(4 * this.projection.crs.zoom(Math.max(x / 2, y, 1))) / 4,
    );
    this.#pendingFit?.();
  }

  #addPath(path, properties) {
    path.properties = properties;
    path.on("mousemove click", ({ originalEvent }) => (originalEvent.shapeProperties = properties));
    path.addTo(this.leaflet);
    this.#markSelected(path);
    return path;
  }

  #markSelected(path) {
    path.getElement().classList.toggle("selected", this.isSelected(path.properties));
  }

  #showLegend() {
    const layers = [...this.#layers.values()].sort((a, b) => b.order - a.order);
    this.menu.showLegend(layers.flatMap(({ geojson }) => geojson?.legend ?? []));
  }

  #under({ latlng, originalEvent: { shapeProperties } }) {
    return this.#points.at(latlng) ?? (shapeProperties && { properties: shapeProperties, latlng });
  }

  #hover(event) {
    const { properties = {}, latlng } = this.#under(event) ?? {};
    const { title, url, key, keys } = properties;
    this.#element.classList.toggle("pointing", Boolean(url || keys || key != null));
    if (title)
      this.#tooltip
        .setLatLng(latlng)
        .setContent(h("span", null, title))
        .openOn(this.leaflet);
    else this.#tooltip.close();
  }

  #click(event) {
    if (this.#takeClick) {
      this.#element.classList.remove("placing");
      this.#takeClick(placeOf(event.latlng));
      this.#takeClick = null;
      return;
    }
    const properties = this.#under(event)?.properties;
    if (!properties || (this.#clickListeners.length && !this.#pickListeners.length && !this.#selection)) {
      for (const listener of this.#clickListeners) listener(placeOf(event.latlng));
      return;
    }
    const keys = properties.keys ?? (properties.key == null ? [] : [properties.key]);
    if (keys.length) this.#selection?.choose(keys, event.originalEvent);
    for (const listener of this.#pickListeners) listener(properties);
    if (properties.url) follow(properties.url);
  }
}

/** The map that `element` is or holds, set up on first use. */
export function mapIn(element) {
  const container = element.matches(".map") ? element : element.querySelector(".map");
  container.seismicMap ??= new SeismicMap(container, readData(container));
  return container.seismicMap;
}

export function mount(element) {
  return mapIn(element).loaded;
}
