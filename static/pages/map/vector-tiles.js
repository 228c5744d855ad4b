// Mapbox vector tiles in the page's own colours. The usual schemas give their layers much the same names.
import { cssColour } from "../dom.js";
import { getBytes } from "../http.js";

const [POINT, POLYGON] = [1, 3];
const SIZE_PX = 256;
// By a layer's name, from the bottom up: the colour of its areas, and of its lines.
const STYLES = [
  [/^(earth|land)$/, "land", null],
  [/landuse|landcover|park|natural/, "graticule", null],
  [/water|ocean|river|lake/, "sea", "river"],
  [/building/, "border", null],
  [/road|transportation$|street|transit/, null, "border"],
  [/boundar|admin/, null, "coast"],
  [/./, null, "border"],
];
const NAMED = /place/;

/** The whole number at `at.index`, which has seven bits to a byte. */
function varint(bytes, at) {
  for (let value = 0, factor = 1; ; factor *= 128) {
    const byte = bytes[at.index++] ?? 0;
    value += (byte & 127) * factor;
    if (byte < 128) return value;
  }
}

/** A Protocol Buffers message as lists of values by field number: numbers, or bytes. */
function message(bytes) {
  const fields = {};
  for (const at = { index: 0 }; at.index < bytes.length;) {
    const key = varint(bytes, at);
    const length = { 1: 8, 5: 4 }[key & 7] ?? ((key & 7) === 2 ? varint(bytes, at) : null);
    (fields[key >> 3] ??= []).push(
      length === null ? varint(bytes, at) : bytes.subarray(at.index, (at.index += length)),
    );
  }
  return fields;
}

function numbers(bytes = []) {
  const found = [];
  for (const at = { index: 0 }; at.index < bytes.length;) found.push(varint(bytes, at));
  return found;
}

const words = (bytes) => (bytes instanceof Uint8Array ? new TextDecoder().decode(bytes) : "");

/** The path of a geometry's commands, and its last point. */
function traced(commands, scale) {
  const path = new Path2D();
  const signed = (value) => ((value >> 1) ^ -(value & 1)) * scale;
  let [x, y] = [0, 0];
  for (let index = 0; index < commands.length;) {
    const [kind, count] = [commands[index] & 7, commands[index++] >> 3];
    if (kind === 7) path.closePath();
    for (let step = 0; kind !== 7 && step < count && index < commands.length; step++)
      path[kind === 1 ? "moveTo" : "lineTo"](
        (x += signed(commands[index++])),
        (y += signed(commands[index++])),
      );
  }
  return { path, x, y };
}

function nameOf(feature, layer) {
  const tags = numbers(feature[2]?.[0]);
  const at = tags.findIndex((tag, index) => index % 2 === 0 && words(layer[3]?.[tag]) === "name");
  return at < 0 ? "" : words(message(layer[4]?.[tags[at + 1]] ?? [])[1]?.[0]);
}

/** `zoom` enlarges the tile, for views that are closer than the file's tiles. */
function paint(context, bytes, zoom, colours) {
  const styled = (message(bytes)[3] ?? []).map(message).map((layer) => {
    const name = words(layer[1]?.[0]);
    return { layer, name, rank: STYLES.findIndex(([pattern]) => pattern.test(name || "?")) };
  });
  const names = [];
  context.save();
  context.resetTransform();
  // One schema draws land on the sea, and the others water on the land.
  context.fillStyle = colours[styled.some(({ name }) => name === "earth") ? "sea" : "land"];
  context.fillRect(0, 0, context.canvas.width, context.canvas.height);
  context.restore();
  for (const { layer, name, rank } of styled.sort((a, b) => a.rank - b.rank)) {
    const [, fill, stroke] = STYLES[rank];
    Object.assign(context, { fillStyle: colours[fill], strokeStyle: colours[stroke], lineWidth: 1 });
    for (const feature of (layer[2] ?? []).map(message)) {
      const { path, x, y } = traced(numbers(feature[4]?.[0]), (zoom * SIZE_PX) / (layer[5]?.[0] ?? 4096));
      const kind = feature[3]?.[0];
      if (kind === POLYGON && fill) context.fill(path, "evenodd");
      else if (kind !== POINT && stroke) context.stroke(path);
      else if (kind === POINT && NAMED.test(name)) names.push([nameOf(feature, layer), x, y]);
    }
  }
  Object.assign(context, { fillStyle: colours.town, textAlign: "center", font: "italic 10px sans-serif" });
  const written = [];
  for (const [name, x, y] of names) {
    if (written.some(([a, b]) => Math.abs(a - x) < 90 && Math.abs(b - y) < 30)) continue;
    written.push([x, y]);
    context.fillText(name, x, y);
  }
}

export const VectorTiles = L.GridLayer.extend({
  initialize(url, { maxNativeZoom, ...options }) {
    L.setOptions(this, options);
    Object.assign(this, { url, finest: maxNativeZoom });
    const recolour = () => {
      const names = [...STYLES.flatMap(([, ...pair]) => pair).filter(Boolean), "town"];
      this.colours = Object.fromEntries(names.map((name) => [name, cssColour(name)]));
      this.redraw();
    };
    recolour();
    document.addEventListener("themechange", recolour);
  },

  createTile({ x, y, z }, done) {
    const canvas = document.createElement("canvas");
    canvas.width = canvas.height = SIZE_PX * devicePixelRatio;
    const zoom = 2 ** Math.max(0, z - this.finest);
    const place = { z: Math.min(z, this.finest), x: Math.floor(x / zoom), y: Math.floor(y / zoom) };
    getBytes(L.Util.template(this.url, place))
      .then((bytes) => {
        const context = canvas.getContext("2d");
        context.scale(devicePixelRatio, devicePixelRatio);
        context.translate(-(x % zoom) * SIZE_PX, -(y % zoom) * SIZE_PX);
        if (bytes.length) paint(context, bytes, zoom, this.colours);
      })
      .then(
        () => done(null, canvas),
        (error) => done(error, canvas),
      );
    return canvas;
  },
});
