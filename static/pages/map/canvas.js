/**
 * A canvas a little larger than the map, which Leaflet moves and scales during a gesture; `paint` runs
 * only once the view has settled. It gets the context and the view: the canvas's `width` and `height`,
 * the `size` of the world in pixels, and `left` and `top`, the canvas's corner in that world.
 */
export const CanvasLayer = L.Renderer.extend({
  options: { padding: 0.2 },

  initialize(paint, options) {
    L.Renderer.prototype.initialize.call(this, options);
    this._paint = paint;
  },

  _initContainer() {
    this._container = document.createElement("canvas");
  },

  _destroyContainer() {
    this._container.remove();
  },

  _update() {
    if (this._map._animatingZoom && this._bounds) return;
    L.Renderer.prototype._update.call(this);
    const canvas = this._container;
    const { x: width, y: height } = this._bounds.getSize();
    const corner = this._bounds.min.add(this._map.getPixelOrigin());
    L.DomUtil.setPosition(canvas, this._bounds.min);
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    if (!width || !height) return;
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const size = this._map.options.crs.scale(this._map.getZoom());
    const margin = this._map.getSize().multiplyBy(this.options.padding);
    this._paint(context, { width, height, size, left: corner.x, top: corner.y, margin });
  },

  /** Paints again before the next frame, however often it is asked. */
  repaint() {
    this._frame ??= requestAnimationFrame(() => {
      this._frame = null;
      if (this._map) this._reset();
    });
  },
});

/** The copies of the world that the view shows: 0 is the world itself, 1 the next to the east. */
export function copiesInView(projection, { left, width, size }) {
  if (!projection.repeats) return [0];
  const first = Math.floor(left / size);
  return Array.from({ length: Math.floor((left + width) / size) - first + 1 }, (_, index) => first + index);
}
