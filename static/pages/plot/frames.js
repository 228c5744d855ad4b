// The two kinds of frame. Each gives its axes as SVG, its `box`, and `place(x, y)` in pixels.
import { pageScale, svg } from "../dom.js";
import { domainOf, scale } from "./scales.js";

const CHARACTER_PX = 6.5;

const text = (x, y, anchor, content, attributes) =>
  svg("text", { x, y, "text-anchor": anchor, ...attributes }, content);

/** Widens one of two ranges so that a unit is equally long on both axes. */
function equalised(domains, lengths) {
  const perPixel = Math.max(...domains.map(([low, high], axis) => (high - low) / lengths[axis]));
  return domains.map(([low, high], axis) =>
    [-1, 1].map((side) => (low + high + side * perPixel * lengths[axis]) / 2),
  );
}

export function cartesian({ x: xAxis = {}, y: yAxis = {}, equal, marks }, values, width, height) {
  const unit = pageScale();
  const padded = !marks.some(({ type }) => type === "heatmap");
  let domains = [domainOf(xAxis, values.x, padded), domainOf(yAxis, values.y, padded)];
  const [top, bottom] = [6 * unit, height - (xAxis.label ? 33 : 18) * unit];
  // Plots that lie above one another ask for the same room, so that their x axes line up.
  const widest =
    yAxis.characters ??
    Math.max(
      2,
      ...scale(yAxis, domains[1], [bottom, top])
        .ticks(36 * unit)
        .map((tick) => tick.text.length),
    );
  const [left, right] = [((yAxis.label ? 24 : 10) + CHARACTER_PX * widest) * unit, width - 12 * unit];
  if (equal) domains = equalised(domains, [right - left, bottom - top]);
  const x = scale(xAxis, domains[0], [left, right]);
  const y = scale(yAxis, domains[1], [bottom, top]);
  const [xTicks, yTicks] = [x.ticks(60 * unit), y.ticks(36 * unit)];
  const crisp = (pixel) => Math.round(pixel) + 0.5;
  const grid = [
    ...xTicks.map(({ value }) => `M${crisp(x(value))},${top}V${bottom}`),
    ...yTicks.map(({ value }) => `M${left},${crisp(y(value))}H${right}`),
  ];
  return {
    box: { left, right, top, bottom },
    x,
    y,
    place: (xValue, yValue) => [x(xValue), y(yValue)],
    invert: (xPixel, yPixel) => ({ x: x.invert(xPixel), y: y.invert(yPixel) }),
    axes: [
      svg("path", { class: "grid-line", d: grid.join("") }),
      svg("path", { class: "frame", d: `M${crisp(left)},${top}V${crisp(bottom)}H${right}` }),
      xTicks.map((tick) => {
        const room = (CHARACTER_PX * unit * tick.text.length) / 2;
        return text(Math.min(x(tick.value), width - room), bottom + 14 * unit, "middle", tick.text);
      }),
      yTicks.map((tick) => text(left - 5 * unit, y(tick.value) + 4 * unit, "end", tick.text)),
      text((left + right) / 2, height - 4 * unit, "middle", xAxis.label),
      text(-(top + bottom) / 2, 11 * unit, "middle", yAxis.label, { transform: "rotate(-90)" }),
    ],
  };
}

/** x is an azimuth, clockwise from north at the top; y is the radius. */
export function polar({ y: yAxis = {} }, values, width, height) {
  const unit = pageScale();
  const [centreX, centreY] = [width / 2, height / 2];
  const rim = Math.max(10, Math.min(centreX, centreY) - 16 * unit);
  const domain = domainOf({ zero: true, ...yAxis }, values.y);
  const radius = scale(yAxis, domain, [0, rim]);
  const at = (azimuth, pixels) => [
    centreX + pixels * Math.sin((azimuth * Math.PI) / 180),
    centreY - pixels * Math.cos((azimuth * Math.PI) / 180),
  ];
  const rings = radius.ticks(28 * unit).filter(({ value }) => radius(value) > 1);
  const spokes = Array.from({ length: 12 }, (_, index) => `M${centreX},${centreY}L${at(30 * index, rim)}`);
  return {
    box: { left: 0, right: width, top: 0, bottom: height },
    centre: [centreX, centreY],
    place: (azimuth, value) => at(azimuth, Math.max(0, radius(value))),
    invert: (xPixel, yPixel) => ({
      x: ((Math.atan2(xPixel - centreX, centreY - yPixel) * 180) / Math.PI + 360) % 360,
      y: radius.invert(Math.hypot(xPixel - centreX, yPixel - centreY)),
    }),
    axes: [
      svg("path", { class: "grid-line", d: spokes.join("") }),
      rings.map(({ value }) =>
        svg("circle", { class: "grid-line", cx: centreX, cy: centreY, r: radius(value) }),
      ),
      svg("circle", { class: "frame", cx: centreX, cy: centreY, r: rim }),
      rings.map((ring) => text(centreX + 3, centreY - radius(ring.value) + 11 * unit, "start", ring.text)),
      [..."NESW"].map((name, index) =>
        text(...at(90 * index, rim + 9 * unit), "middle", name, { dy: "0.35em" }),
      ),
      text(0, height - 4 * unit, "start", yAxis.label),
    ],
  };
}
