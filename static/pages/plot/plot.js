// A small SVG plot, described by plain data, that shares a Selection with tables and the map.
import { follow, h, readData, replace, svg } from "../dom.js";
import { rounded } from "../format.js";
import { legendEntry } from "../symbols.js";
import { cartesian, polar } from "./frames.js";
import { dataOf, extentOf, MARKS, rangeOf } from "./marks.js";

const DRAG_PX = 4;
const GUIDES = new Set(["rule", "span"]);

function legendOf(mark) {
  const label =
    mark.type === "heatmap"
      ? `${mark.label}: pale ${rangeOf(mark).map(rounded).join(" to strong ")}`
      : mark.label;
  const symbol = mark.type === "points" ? (mark.symbol ?? "circle") : null;
  return legendEntry({
    ...mark,
    label,
    symbol,
    size: 4,
    patch: ["band", "span", "bars", "heatmap"].includes(mark.type),
  });
}

export class Plot {
  #caption = h("figcaption");
  #canvas = h("div", { class: "canvas" });
  #halos = svg("g");
  #spec = null;
  #frame = null;
  #placed = [];
  #drawnSize = "";
  #selection;
  #onClick;
  #onBrush;

  /**
   * Dragging selects the points in a box, or gives `onBrush` its ranges of `x` and `y`. `onClick` gets the x
   * and y of a click on no point.
   */
  constructor(figure, { selection, onClick, onBrush } = {}) {
    this.#selection = selection;
    this.#onClick = onClick;
    this.#onBrush = onBrush;
    figure.append(this.#caption, this.#canvas);
    selection?.onChange(() => this.#showSelection());
    this.#canvas.addEventListener("pointerdown", (event) => this.#press(event));
    this.#canvas.addEventListener(
      "pointermove",
      (event) => (this.#canvas.title = this.#pointAt(event)?.title ?? ""),
    );
    new ResizeObserver(() => this.#size() !== this.#drawnSize && this.#render()).observe(this.#canvas);
    document.addEventListener("themechange", () => this.#render());
  }

  /** A plot that is hidden is drawn when it comes into view. */
  draw(spec) {
    const marks = (spec.marks ?? []).map((mark) => ({
      ...mark,
      tone: mark.tone ?? (mark.type === "rule" ? "muted" : "accent"),
    }));
    this.#spec = { ...spec, marks };
    replace(
      this.#caption,
      h("span", null, spec.title),
      h("span", { class: "legend" }, marks.filter(({ label }) => label).map(legendOf)),
    );
    this.#render();
  }

  /** Where a datum lies, in pixels. */
  place(x, y) {
    return this.#frame.place(x, y);
  }

  #size() {
    return `${this.#canvas.clientWidth} ${this.#canvas.clientHeight}`;
  }

  #render() {
    const spec = this.#spec;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    this.#drawnSize = this.#size();
    if (!spec || !width || !height) return;
    this.#placed = [];
    this.#frame = null;
    if (!spec.marks.some((mark) => !GUIDES.has(mark.type) && (mark.values ?? dataOf(mark)).length)) {
      replace(this.#canvas, h("p", { class: "empty" }, spec.empty ?? "Nothing to plot yet."));
      return;
    }
    const extents = spec.marks.map(extentOf);
    const values = { x: extents.flatMap(({ x }) => x), y: extents.flatMap(({ y }) => y) };
    this.#frame = (spec.polar ? polar : cartesian)(spec, values, width, height);
    const { left, right, top, bottom } = this.#frame.box;
    // A nested svg clips what runs outside the axes; its margin leaves whole the symbols that sit on them.
    const [x, y, clipWidth, clipHeight] = [
      left - 4,
      top - 4,
      Math.max(0, right - left + 8),
      Math.max(0, bottom - top + 8),
    ];
    const inner = {
      x,
      y,
      width: clipWidth,
      height: clipHeight,
      viewBox: `${x} ${y} ${clipWidth} ${clipHeight}`,
    };
    const shapes = spec.marks.map((mark) => MARKS[mark.type](mark, this.#frame, this.#placed));
    const label = spec.title || `${spec.y?.label} against ${spec.x?.label}`;
    replace(
      this.#canvas,
      svg(
        "svg",
        { role: "img", "aria-label": label },
        this.#frame.axes,
        svg("svg", inner, shapes),
        this.#halos,
      ),
    );
    this.#showSelection();
  }

  #showSelection() {
    const selected = this.#placed.filter(({ keys }) => keys.some((key) => this.#selection?.has(key)));
    replace(
      this.#halos,
      selected.map(({ x, y, radius }) => svg("circle", { class: "halo", cx: x, cy: y, r: radius + 3 })),
    );
  }

  /** The datum of the point under the pointer. */
  #pointAt({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    const away = ({ x, y }) => Math.hypot(left + x - clientX, top + y - clientY);
    const near = this.#placed.filter((point) => point.radius && away(point) <= point.radius + DRAG_PX);
    return near.sort((a, b) => away(a) - away(b))[0]?.item;
  }

  #press(press) {
    if (!this.#frame || press.button !== 0) return;
    const corner = this.#canvas.getBoundingClientRect();
    const at = ({ clientX, clientY }) => [clientX - corner.left, clientY - corner.top];
    const [startX, startY] = at(press);
    const brush = svg("path", { class: "brush" });
    const gesture = new AbortController();
    const dragged = (event) =>
      Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > DRAG_PX;
    const listen = (type, listener) => window.addEventListener(type, listener, { signal: gesture.signal });
    const end = () => {
      gesture.abort();
      brush.remove();
    };
    listen("pointermove", (event) => {
      if (!(this.#selection || this.#onBrush) || !dragged(event)) return;
      const [x, y] = at(event);
      brush.setAttribute("d", `M${startX},${startY}H${x}V${y}H${startX}z`);
      this.#halos.after(brush);
    });
    listen("pointercancel", end);
    listen("pointerup", (event) => {
      end();
      if (!dragged(event))
        return this.#click(this.#pointAt(press) ?? press.target.dataset, [startX, startY], event);
      const [x, y] = at(event);
      const corners = [this.#frame.invert(startX, startY), this.#frame.invert(x, y)];
      const range = (axis) => corners.map((corner) => corner[axis]).sort((a, b) => a - b);
      this.#onBrush?.({ x: range("x"), y: range("y") });
      const inside = this.#placed.filter(
        (point) => (point.x - x) * (point.x - startX) <= 0 && (point.y - y) * (point.y - startY) <= 0,
      );
      this.#selection?.choose(
        inside.flatMap(({ keys }) => keys),
        event,
      );
    });
  }

  #click({ key, url }, place, event) {
    if (key != null && this.#selection) this.#selection.choose([key], event);
    else if (url) follow(url);
    else if (this.#onClick) this.#onClick(this.#frame.invert(...place));
    else this.#selection?.set([]);
  }
}

export function mount(figure, { workbench }) {
  new Plot(figure, { selection: workbench?.selection }).draw(readData(figure));
}
