// Filters and spectra, worked in the browser so that a new filter needs no request. A gap is NaN.

/** A Butterworth section of two poles, by the bilinear transform. It is causal, so no onset comes early. */
function section(samples, cornerHz, rateHz, isHigh) {
  const k = Math.tan((Math.PI * cornerHz) / rateHz);
  const scale = 1 / (1 + Math.SQRT2 * k + k * k);
  const b0 = isHigh ? scale : k * k * scale;
  const [b1, a1, a2] = [
    (isHigh ? -2 : 2) * b0,
    2 * (k * k - 1) * scale,
    (1 - Math.SQRT2 * k + k * k) * scale,
  ];
  const out = new Float32Array(samples.length);
  let [x1, x2, y1, y2] = [NaN, 0, 0, 0];
  for (let index = 0; index < samples.length; index++) {
    const x = samples[index];
    // After a gap it starts as if the first sample had always been there.
    if (Number.isNaN(x1)) {
      x1 = x2 = x;
      y1 = y2 = isHigh ? 0 : x;
    }
    const y = b0 * (x + x2) + b1 * x1 - a1 * y1 - a2 * y2;
    x2 = x1;
    x1 = x;
    y2 = y1;
    out[index] = y1 = y;
  }
  return out;
}

/** A corner that the rate cannot hold is left out. */
export function filtered(samples, rateHz, [lowHz, highHz]) {
  const usable = (cornerHz) => cornerHz > 0 && cornerHz < 0.49 * rateHz;
  const high = usable(lowHz) ? section(samples, lowHz, rateHz, true) : samples;
  return usable(highHz) ? section(high, highHz, rateHz, false) : high;
}

/** In place; the length is a power of two. */
function fourier(real, imaginary) {
  const count = real.length;
  for (let index = 1, mirror = 0; index < count; index++) {
    let bit = count >> 1;
    for (; mirror & bit; bit >>= 1) mirror ^= bit;
    mirror ^= bit;
    if (index < mirror) [real[index], real[mirror]] = [real[mirror], real[index]];
  }
  for (let half = 1; half < count; half *= 2) {
    for (let step = 0; step < half; step++) {
      const [cos, sin] = [Math.cos((Math.PI * step) / half), -Math.sin((Math.PI * step) / half)];
      for (let a = step; a < count; a += 2 * half) {
        const b = a + half;
        const x = real[b] * cos - imaginary[b] * sin;
        const y = real[b] * sin + imaginary[b] * cos;
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
      }
    }
  }
}

/** Power in decibels, from 0 Hz to half the rate, of `size` samples about one, under a Hann window. */
export function spectrum(samples, middle, size) {
  const first = Math.round(middle - size / 2);
  const part = samples.subarray(Math.max(0, first), Math.max(0, first + size));
  if (part.length < size) return new Float32Array(size / 2).fill(NaN);
  const mean = part.reduce((sum, value) => sum + value, 0) / size;
  const real = Float64Array.from(
    part,
    (value, index) => (value - mean) * Math.sin((Math.PI * index) / size) ** 2,
  );
  const imaginary = new Float64Array(size);
  fourier(real, imaginary);
  return Float32Array.from(
    { length: size / 2 },
    (_, bin) => 10 * Math.log10(real[bin] ** 2 + imaginary[bin] ** 2),
  );
}
