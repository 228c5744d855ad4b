import { h } from "./dom.js";

const SHOWN_MS = { ok: 4000, bad: 10000 };

/** A passing message, also read out by screen readers. One that is already up is not repeated. */
export function toast(text, kind = "ok") {
  const shelf = document.getElementById("toasts");
  if ([...shelf.children].some((shown) => shown.textContent === text)) return;
  const element = shelf.appendChild(h("p", { class: `notice ${kind}` }, text));
  setTimeout(() => element.remove(), SHOWN_MS[kind] ?? SHOWN_MS.bad);
}
