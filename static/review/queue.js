import { bindKeys } from "../pages/keys.js";

export function mount(element) {
  const links = [...element.querySelectorAll("tbody th a")];
  const step = (by) => links[Math.max(0, links.indexOf(document.activeElement) + by)]?.focus();
  bindKeys({ j: () => step(1), k: () => step(-1) });
}
