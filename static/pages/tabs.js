/** Makes a role=tablist work by mouse and arrow keys. `onShow(panel)` runs whenever a panel comes up. */
export function tabs(list, onShow = () => {}) {
  const all = [...list.querySelectorAll("[role=tab]")];
  const panelOf = (tab) => document.getElementById(tab.getAttribute("aria-controls"));
  const current = () => all.findIndex((tab) => tab.getAttribute("aria-selected") === "true");

  function show(chosen) {
    for (const tab of all) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      panelOf(tab).hidden = tab !== chosen;
    }
    onShow(panelOf(chosen));
  }

  const step = (by) => show(all.at((current() + by) % all.length));

  for (const tab of all) tab.addEventListener("click", () => show(tab));
  list.addEventListener("keydown", (event) => {
    const by = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    step(by);
    all[current()].focus();
  });

  /** Shows the panel of this id, or the first if there is none. */
  const open = (id) => show(all.find((tab) => panelOf(tab).id === id) ?? all[0]);
  return { open, step };
}
