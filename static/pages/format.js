// Numbers and times as the templates' filters write them.

export const MISSING = "–";

export function number(value, decimals = 1) {
  if (!Number.isFinite(value)) return MISSING;
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) ? `−${text}` : text;
}

export function signed(value, decimals = 1) {
  return (Number(value?.toFixed(decimals)) > 0 ? "+" : "") + number(value, decimals);
}

/** Three figures at most after the point, and thousands set apart. */
export function rounded(value) {
  if (!Number.isFinite(value)) return MISSING;
  const options = Math.abs(value) < 100 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en", options).replace("-", "−");
}

/** ISO text or milliseconds as 2010-12-21 17:19:40, with up to three decimals. */
export function utc(time, decimals = 0) {
  if (time == null) return MISSING;
  const step = 10 ** (3 - decimals);
  const text = new Date(Math.round(new Date(time) / step) * step).toISOString();
  return text.slice(0, decimals ? 20 + decimals : 19).replace("T", " ");
}

export function position(latitude, longitude, decimals = 2) {
  const part = (value, sides) => `${number(Math.abs(value), decimals)}°${sides[Number(value < 0)]}`;
  return `${part(latitude, "NS")} ${part(longitude, "EW")}`;
}

export function count(value, noun) {
  return `${value.toLocaleString("en")} ${noun}${value === 1 ? "" : "s"}`;
}

/** Milliseconds as the API takes a time. */
export const iso = (ms) => new Date(Math.round(ms)).toISOString();
