// The tabs below the bench. Those of other apps are fetched when first opened.
import { h, readData, replace } from "../pages/dom.js";
import { getText } from "../pages/http.js";
import { tabs } from "../pages/tabs.js";
import { provide } from "../pages/widgets.js";

async function load(panel) {
  if (!panel.dataset.source || panel.dataset.loaded) return;
  panel.dataset.loaded = "true";
  replace(panel, h("p", { class: "empty" }, "Loading…"));
  try {
    htmx.swap(panel, await getText(panel.dataset.source), { swapStyle: "innerHTML" });
  } catch (error) {
    delete panel.dataset.loaded;
    const again = h("button", { type: "button", class: "small", onclick: () => load(panel) }, "Try again");
    replace(panel, h("p", { class: "notice bad" }, `${error.message} `, again));
  }
}

export function showPanels(element, workbench) {
  provide(element, { workbench });
  element.addEventListener("click", ({ target }) => {
    const { trial, label } = target.closest("[data-trial]")?.dataset ?? {};
    if (trial) workbench.change(JSON.parse(trial), label);
  });
  element.addEventListener("htmx:load", ({ target }) => {
    for (const carrier of [target, ...target.querySelectorAll("[data-map-layer]")]) {
      if (carrier.dataset.mapLayer) workbench.map.draw(carrier.dataset.mapLayer, readData(carrier));
    }
  });
  let asked = Boolean(location.hash);
  const switcher = tabs(element.querySelector("[role=tablist]"), (panel) => {
    if (!asked) return;
    history.replaceState(null, "", `#${panel.id}`);
    load(panel).then(() => panel.scrollIntoView({ block: "nearest" }));
  });
  switcher.open(location.hash.slice(1));
  asked = true;
  addEventListener("hashchange", () => switcher.open(location.hash.slice(1)));
  return switcher;
}
