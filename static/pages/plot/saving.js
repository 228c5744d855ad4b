// Saving a plot as a picture, and its numbers as a table.
import { cssColour, h } from "../dom.js";

const RESOLUTION = 3;
const HEADING_PX = 24;
const STYLES = [
  "fill",
  "fill-opacity",
  "stroke",
  "stroke-width",
  "stroke-opacity",
  "font-size",
  "font-family",
];

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** The cells are numbers, times and column names, so none needs quoting. */
export function saveTable(rows, name) {
  save(new Blob([rows.map((row) => `${row.join()}\n`).join("")], { type: "text/csv" }), `${name}.csv`);
}

export async function savePicture(figure, name, note = "") {
  const shown = figure.querySelector(".canvas > svg");
  if (!shown) return;
  const { width, height } = shown.getBoundingClientRect();
  // A picture has no style sheet, so each shape takes its own styles with it.
  const copy = shown.cloneNode(true);
  const copies = copy.querySelectorAll("*");
  for (const [index, shape] of shown.querySelectorAll("*").entries()) {
    const style = getComputedStyle(shape);
    for (const each of STYLES) copies[index].setAttribute(each, style.getPropertyValue(each));
  }
  for (const [side, length] of Object.entries({ width, height })) copy.setAttribute(side, length);
  const picture = new Image();
  picture.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await picture.decode();
  const canvas = h("canvas", { width: width * RESOLUTION, height: (height + HEADING_PX) * RESOLUTION });
  const pen = canvas.getContext("2d");
  pen.scale(RESOLUTION, RESOLUTION);
  pen.fillStyle = cssColour("surface");
  pen.fillRect(0, 0, width, height + HEADING_PX);
  pen.drawImage(picture, 0, HEADING_PX, width, height);
  Object.assign(pen, { fillStyle: cssColour("text"), font: `12px ${getComputedStyle(figure).fontFamily}` });
  pen.fillText([shown.ariaLabel, note].filter(Boolean).join(": "), 6, 16, width - 12);
  canvas.toBlob((blob) => save(blob, `${name}.png`));
}
