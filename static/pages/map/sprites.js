// Symbols painted once and then stamped, which is many times quicker than drawing each anew.
import { compressionPath } from "../beachball.js";
import { cssColour } from "../dom.js";
import { symbolPath } from "../symbols.js";

function blank(radius) {
  const sprite = document.createElement("canvas");
  sprite.width = sprite.height = 2 * Math.ceil((radius * 1.4 + 1) * devicePixelRatio);
  const context = sprite.getContext("2d");
  context.translate(sprite.width / 2, sprite.height / 2);
  context.scale(devicePixelRatio, devicePixelRatio);
  return [sprite, context];
}

function paint({ symbol, tone, hollow, opacity, mechanism }, radius) {
  if (mechanism) return paintBall(mechanism, tone, radius);
  const [sprite, context] = blank(radius);
  const path = new Path2D(symbolPath(symbol, radius));
  context.strokeStyle = cssColour(hollow ? tone : "surface");
  context.lineWidth = hollow ? 1.4 : Math.min(1.6, radius / 3);
  context.stroke(path);
  context.globalAlpha = hollow ? 0.1 : opacity;
  context.fillStyle = cssColour(tone);
  context.fill(path);
  return sprite;
}

function paintBall(mechanism, tone, radius) {
  const [sprite, context] = blank(radius);
  const rim = new Path2D(symbolPath("circle", radius));
  context.fillStyle = cssColour("surface");
  context.fill(rim);
  context.fillStyle = context.strokeStyle = cssColour(tone);
  context.fill(new Path2D(compressionPath(mechanism, radius)), "evenodd");
  context.stroke(rim);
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
      const { symbol = "circle", tone = "accent", hollow = false, opacity = 0.88, mechanism } = properties;
      const name = `${symbol} ${tone} ${hollow} ${opacity} ${radius} ${ratio} ${mechanism}`;
      if (!this.#painted.has(name))
        this.#painted.set(name, paint({ symbol, tone, hollow, opacity, mechanism }, radius));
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
