// The point symbols of maps and plots, and the legend that explains them.
import { h, svg } from "./dom.js";

const star = Array.from({ length: 10 }, (_, index) => {
  const radius = index % 2 ? 0.58 : 1.4;
  return [radius * Math.sin((index * Math.PI) / 5), -radius * Math.cos((index * Math.PI) / 5)];
});

const cross = [
  [1, 1],
  [-1, 1],
  [-1, -1],
  [1, -1],
].flatMap(([x, y]) => {
  const arm = [
    [1.1 * x, 0.75 * y],
    [0.75 * x, 1.1 * y],
  ];
  return x === y ? [[0.35 * x, 0], ...arm] : [[0, 0.35 * y], ...arm.reverse()];
});

const CORNERS = {
  triangle: [
    [0, -1.25],
    [1.15, 0.8],
    [-1.15, 0.8],
  ],
  square: [
    [-0.9, -0.9],
    [0.9, -0.9],
    [0.9, 0.9],
    [-0.9, 0.9],
  ],
  diamond: [
    [0, -1.25],
    [1.25, 0],
    [0, 1.25],
    [-1.25, 0],
  ],
  star,
  cross,
};

/** Path data of a symbol; one that is not known is a circle. */
export function symbolPath(symbol, radius, x = 0, y = 0) {
  if (!Object.hasOwn(CORNERS, symbol)) {
    const arc = `a${radius},${radius} 0 1 0`;
    return `M${(x - radius).toFixed(2)},${y.toFixed(2)}${arc} ${2 * radius},0${arc} ${-2 * radius},0z`;
  }
  return `M${CORNERS[symbol].map(([dx, dy]) => `${(x + dx * radius).toFixed(2)},${(y + dy * radius).toFixed(2)}`).join("L")}z`;
}

export const DASHES = "5 4";

/** One entry of a legend: a symbol, a filled patch or a line, and its label. */
export function legendEntry({ label, tone = "accent", symbol, hollow, dash, patch, size = 4.5 }) {
  let sample = { class: "stroke", d: "M-8,0H8", "stroke-width": 2, "stroke-dasharray": dash && "4 2" };
  if (patch) sample = { class: "fill", d: "M-7,-5H7V5H-7z", "fill-opacity": 0.35 };
  if (symbol) sample = { class: hollow ? "symbol hollow" : "symbol", d: symbolPath(symbol, size) };
  return h(
    "span",
    null,
    svg("svg", { viewBox: "-8 -8 16 16", class: `tone-${tone}`, "aria-hidden": "true" }, svg("path", sample)),
    label,
  );
}
