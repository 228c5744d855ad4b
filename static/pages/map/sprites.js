// Symbols painted once and then stamped, which is many times quicker than drawing each anew.
import { cssColour } from "../dom.js";
import { symbolPath } from "../symbols.js";

function paint(symbol, tone, hollow, opacity, radius) {
  const sprite = document.createElement("canvas");
  sprite.width = sprite.height = 2 * Math.ceil((radius * 1.4 + 1) * devicePixelRatio);
  const context = sprite.getContext("2d");
  const path = new Path2D(symbolPath(symbol, radius));
  context.translate(sprite.width / 2, sprite.height / 2);
  context.scale(devicePixelRatio, devicePixelRatio);
  context.strokeStyle = cssColour(hollow ? tone : "surface");
  context.lineWidth = hollow ? 1.4 : Math.min(1.6, radius / 3);
  context.stroke(path);
  context.globalAlpha = hollow ? 0.1 : opacity;
  context.fillStyle = cssColour(tone);
  context.fill(path);
  return sprite;
}

export class Sprites {
  #painted = new Map();

  clear() {
    this.#painted.clear();
  }

  /** Stamps each mark, on whole pixels so that none has to be resampled. */
  stamp(context, marks) {
    const ratio = devicePixelRatio;
    context.save();
    context.resetTransform();
    context.imageSmoothingEnabled = false;
    for (const { x, y, radius, properties } of marks) {
      const { symbol = "circle", tone = "accent", hollow = false, opacity = 0.88 } = properties;
      const name = `${symbol} ${tone} ${hollow} ${opacity} ${radius} ${ratio}`;
      if (!this.#painted.has(name)) this.#painted.set(name, paint(symbol, tone, hollow, opacity, radius));
      const sprite = this.#painted.get(name);
      context.drawImage(
        sprite,
        Math.round(x * ratio) - sprite.width / 2,
        Math.round(y * ratio) - sprite.width / 2,
      );
    }
    context.restore();
  }
}
