// What can be drawn in a plot. Each kind of mark turns its data into SVG, given the frame.
import { cssColour, pageScale, svg } from "../dom.js";
import { DASHES, symbolPath } from "../symbols.js";
import { toNumber } from "./scales.js";

const ARROW_HEAD_PX = 6;
// More points than this share one path for each style, which keeps the page light.
const MOST_SINGLE_POINTS = 300;
const MOST_ROUND_DOTS = 5000;
const SECTOR_STEP_DEG = 3;

const isFinitePlace = (place) => place.every(Number.isFinite);
const pair = ([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`;

export function dataOf({ type, data, values, x0 = 0, dx = 1 }) {
  if (type === "line" && values) return values.map((y, index) => ({ x: toNumber(x0) + index * dx, y }));
  return data ?? [];
}

function endsOf(items, valueOf) {
  let [low, high] = [Infinity, -Infinity];
  for (const item of items) {
    const value = valueOf(item);
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** The values that the axes must reach to show a mark. */
export function extentOf(mark) {
  if (mark.type === "cloud") return { x: endsOf(mark.data, mark.x), y: endsOf(mark.data, mark.y) };
  if (mark.type === "heatmap") return { x: mark.x.map(toNumber), y: mark.y.map(toNumber) };
  const items = mark.type === "rule" || mark.type === "span" ? [mark] : dataOf(mark);
  const fields = (names) =>
    items.flatMap((item) => names.filter((name) => item[name] != null).map((name) => toNumber(item[name])));
  return {
    x: fields(["x", "x2", "from", "to"]),
    y: [...fields(["y", "y2", "low", "high"]), ...(mark.type === "bars" ? [0] : [])],
  };
}

function stroke(d, { tone, width = 1.5, dash, opacity }, ...children) {
  const attributes = {
    d,
    "stroke-width": width,
    "stroke-dasharray": dash && DASHES,
    "stroke-opacity": opacity,
  };
  return svg("path", { class: `stroke tone-${tone}`, ...attributes }, children);
}

const fill = (d, { tone, opacity }, usual) =>
  svg("path", { class: `fill tone-${tone}`, d, "fill-opacity": opacity ?? usual });

/** Gives a shape its datum's tooltip, link and key. */
function described(element, { title, url, key }) {
  if (title) element.append(svg("title", null, title));
  if (url) element.dataset.url = url;
  if (key != null) element.dataset.key = key;
  return element;
}

function line(mark, frame) {
  let lifted = true;
  const steps = dataOf(mark).map(({ x, y }) => {
    const place = frame.place(x, y);
    const step = isFinitePlace(place) ? `${lifted ? "M" : "L"}${pair(place)}` : "";
    lifted = !step;
    return step;
  });
  return described(stroke(steps.join(""), mark), mark);
}

function band(mark, frame) {
  const edge = (side) =>
    dataOf(mark)
      .map((item) => frame.place(item.x, item[side]))
      .filter(isFinitePlace);
  const places = [...edge("high"), ...edge("low").reverse()];
  return places.length > 0 && fill(`M${places.map(pair).join("L")}z`, mark, 0.16);
}

/** Adds each point to `placed`, by which the plot finds what is under the pointer. */
function points(mark, frame, placed) {
  const unit = pageScale();
  const [errorBars, labels, symbols] = [[], [], []];
  for (const item of dataOf(mark)) {
    const [x, y] = frame.place(item.x, item.y);
    if (!isFinitePlace([x, y])) continue;
    const { tone = mark.tone, symbol = mark.symbol, hollow = mark.hollow, size = mark.size ?? 3.2 } = item;
    const radius = size * unit;
    const bar = [frame.place(item.x, item.low), frame.place(item.x, item.high)];
    placed.push({ item, keys: item.keys ?? (item.key == null ? [] : [item.key]), x, y, radius });
    symbols.push({
      item,
      class: `symbol tone-${tone}${hollow ? " hollow" : ""}`,
      d: symbolPath(symbol, radius, x, y),
    });
    if (bar.every(isFinitePlace))
      errorBars.push(stroke(`M${bar.map(pair).join("L")}`, { tone, width: 1, opacity: 0.6 }));
    if (item.label)
      labels.push(svg("text", { class: "note", x: x + radius + 3, y, dy: "0.35em" }, item.label));
  }
  const path = (some) =>
    svg("path", { class: some[0].class, d: some.map(({ d }) => d).join(""), opacity: mark.opacity });
  const drawn =
    symbols.length > MOST_SINGLE_POINTS
      ? [...Map.groupBy(symbols, (each) => each.class).values()].map(path)
      : symbols.map((each) => described(path([each]), each.item));
  return [errorBars, drawn, labels];
}

function rule(mark, frame) {
  const { left, right, top, bottom } = frame.box;
  const style = { width: 1, ...mark };
  const note = (x, y, anchor) =>
    mark.text ? svg("text", { class: "note", x, y, "text-anchor": anchor }, mark.text) : null;
  if (frame.centre) {
    if (mark.y == null)
      return stroke(
        `M${pair(frame.centre)}L${pair(frame.place(mark.x, frame.invert(frame.centre[0], top).y))}`,
        style,
      );
    return stroke(symbolPath("circle", frame.centre[1] - frame.place(0, mark.y)[1], ...frame.centre), style);
  }
  const [x, y] = frame.place(mark.x, mark.y);
  if (Number.isFinite(y)) return [stroke(`M${left},${y}H${right}`, style), note(right - 4, y - 4, "end")];
  const flipped = x > (left + 3 * right) / 4;
  return (
    Number.isFinite(x) && [
      stroke(`M${x},${top}V${bottom}`, style),
      note(x + (flipped ? -4 : 4), top + 12, flipped ? "end" : "start"),
    ]
  );
}

function span(mark, { x, box }) {
  return (
    isFinitePlace([x(mark.from), x(mark.to)]) &&
    fill(`M${x(mark.from)},${box.top}H${x(mark.to)}V${box.bottom}H${x(mark.from)}z`, mark, 0.13)
  );
}

function bars(mark, frame) {
  return dataOf(mark).map((item) => {
    const { from, to, y, low = 0 } = item;
    const steps = frame.centre ? Math.max(1, Math.ceil((to - from) / SECTOR_STEP_DEG)) : 1;
    const along = frame.centre
      ? Array.from({ length: steps + 1 }, (_, step) => from + ((to - from) * step) / steps)
      : [from, to];
    const foot = along
      .map((x) => frame.place(x, low))
      .map(([x, base]) => [x, Number.isFinite(base) ? base : frame.box.bottom]);
    const corners = [...along.map((x) => frame.place(x, y)), ...foot.reverse()];
    return (
      corners.every(isFinitePlace) &&
      described(fill(`M${corners.map(pair).join("L")}z`, { ...mark, ...item }, 0.6), item)
    );
  });
}

function arrows(mark, frame) {
  return dataOf(mark).map((item) => {
    const [start, end] = [frame.place(item.x, item.y), frame.place(item.x2, item.y2)];
    if (!isFinitePlace([...start, ...end])) return null;
    const angle = Math.atan2(end[1] - start[1], end[0] - start[0]);
    const head = Math.min(ARROW_HEAD_PX, Math.hypot(end[0] - start[0], end[1] - start[1]) / 2);
    const barb = (turn) =>
      pair([end[0] - head * Math.cos(angle + turn), end[1] - head * Math.sin(angle + turn)]);
    return described(
      stroke(`M${pair(start)}L${pair(end)}M${barb(0.45)}L${pair(end)}L${barb(-0.45)}`, {
        width: 1.2,
        ...mark,
        ...item,
      }),
      item,
    );
  });
}

export function rangeOf({ values, domain }) {
  const known = values.flat().filter(Number.isFinite);
  return (
    domain ?? [
      known.reduce((a, b) => Math.min(a, b), Infinity),
      known.reduce((a, b) => Math.max(a, b), -Infinity),
    ]
  );
}

/** One hue, stronger with the value, so that it reads in either theme and without colour vision. */
function heatmap(mark, frame) {
  const { values } = mark;
  if (!values[0]?.length) return null;
  const [low, high] = rangeOf(mark);
  const canvas = Object.assign(document.createElement("canvas"), {
    width: values[0].length,
    height: values.length,
  });
  const pixels = new ImageData(canvas.width, canvas.height);
  const colour = cssColour(mark.tone)
    .match(/[\d.]+/g)
    .slice(0, 3);
  values.flat().forEach((value, index) => {
    if (value != null) pixels.data.set([...colour, (255 * (value - low)) / (high - low || 1)], 4 * index);
  });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  const [[x0, y0], [x1, y1]] = [0, 1].map((end) => frame.place(mark.x[end], mark.y[end]));
  const transform = `matrix(${x1 - x0} 0 0 ${y1 - y0} ${x0} ${y0})`;
  return svg("image", {
    href: canvas.toDataURL(),
    width: 1,
    height: 1,
    preserveAspectRatio: "none",
    transform,
  });
}

/** Any number of dots, as one picture. Those whose `toneOf` is null lie faint under the rest. */
function cloud({ data, x, y, toneOf }, frame) {
  const { right: width, bottom: height } = frame.box;
  const ratio = Math.max(devicePixelRatio, data.length > MOST_ROUND_DOTS ? 1 : 2);
  const canvas = Object.assign(document.createElement("canvas"), {
    width: width * ratio,
    height: height * ratio,
  });
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.scale(ratio, ratio);
  const radius = pageScale() * (data.length > MOST_ROUND_DOTS ? 1 : data.length > 500 ? 1.6 : 2.4);
  const columns = Math.ceil(width / radius) + 1;
  const taken = new Uint8Array(columns * (Math.ceil(height / radius) + 1));
  const places = new Map([[null, []]]);
  for (const item of data) {
    const [left, top, tone] = [frame.x(x(item)), frame.y(y(item)), toneOf(item)];
    const [cell, layer] = [Math.round(top / radius) * columns + Math.round(left / radius), tone ? 2 : 1];
    if (taken[cell] >= layer) continue;
    taken[cell] = layer;
    if (!places.has(tone)) places.set(tone, []);
    places.get(tone).push(left, top);
  }
  for (const [tone, all] of places) {
    Object.assign(pen, { fillStyle: cssColour(tone ?? "line-strong"), globalAlpha: tone ? 0.85 : 0.25 });
    for (let index = 0; index < all.length; index += 2) {
      if (data.length > MOST_ROUND_DOTS) {
        pen.fillRect(
          Math.round(all[index] - radius),
          Math.round(all[index + 1] - radius),
          2 * radius,
          2 * radius,
        );
        continue;
      }
      pen.beginPath();
      pen.arc(all[index], all[index + 1], radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
  return svg("image", { class: "cloud", href: canvas.toDataURL(), width, height, "data-count": data.length });
}

export const MARKS = { cloud, line, band, points, rule, span, bars, arrows, heatmap };
