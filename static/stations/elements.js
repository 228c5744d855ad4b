// Choosing an array's elements on a map, in step with the form's list of them.
import { readData } from "../pages/dom.js";
import { mapIn } from "../pages/map/map.js";

export function mount(element) {
  const map = mapIn(element);
  const list = element.querySelector("textarea");
  const { features } = readData(element.querySelector("[data-candidates]"));
  const listed = () => list.value.split(/[\s,;]+/).filter(Boolean);
  const names = (entry, key) =>
    [key, key.split(".").pop()].some((name) => name.toUpperCase() === entry.toUpperCase());

  function draw() {
    const entries = listed();
    const [chosen, others] = [[], []];
    for (const feature of features) {
      const { key } = feature.properties;
      if (entries.some((entry) => names(entry, key))) {
        const style = { tone: "accent", size: 7, hollow: false };
        chosen.push({ ...feature, properties: { ...feature.properties, ...style } });
      } else others.push(feature);
    }
    map.draw("others", { type: "FeatureCollection", features: others });
    map.draw("elements", { type: "FeatureCollection", features: chosen }, { order: 1 });
    return { type: "FeatureCollection", features: chosen.length ? chosen : others };
  }

  map.onPick(({ key }) => {
    const entries = listed();
    const rest = entries.filter((entry) => !names(entry, key));
    list.value = (rest.length < entries.length ? rest : [...entries, key]).join(" ");
    draw();
  });
  list.addEventListener("input", draw);
  map.fit(draw());
}
