import { utc } from "./format.js";

export function mount(element) {
  const tick = () => {
    element.textContent = `${utc(Date.now())} UTC`;
    setTimeout(tick, 1000 - (Date.now() % 1000));
  };
  tick();
}
