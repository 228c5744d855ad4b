// Every command of the workbench, with its keys. The buttons, the keyboard and the help all read this list.
import { h, replace } from "../pages/dom.js";
import { bindKeys } from "../pages/keys.js";
import { namesOf, OBSERVATIONS, switching } from "./arrival.js";
import { PickDialog, SwitchDialog } from "./picks.js";
import { commitDialog, mergeDialog, splitDialog } from "./storing.js";

const command = (group) => (name, keys, text, run, enabled) => ({ group, name, keys, text, run, enabled });

export function takeSolution(workbench, index) {
  const solution = workbench.view.solutions[index];
  if (!solution) return;
  const near = { latitude: solution.latitude, longitude: solution.longitude };
  workbench.change({ near, hold_epicentre: null }, `Took solution ${index + 1}`);
}

function reading({ workbench, table, chart, plots, panels, goToNext, goToQueue, goToPicker }) {
  const { selection } = workbench;
  const [select, look] = [command("Selecting"), command("Looking")];
  const worst = () => {
    const { arrivals } = workbench.view;
    const candidates = arrivals.filter(
      (arrival) => arrival.residual_s != null && workbench.pickOf(arrival).use_time,
    );
    const ranked = candidates.sort((a, b) => Math.abs(b.residual_s) - Math.abs(a.residual_s));
    const next = ranked[selection.size === 1 ? ranked.findIndex(({ key }) => selection.has(key)) + 1 : 0];
    selection.set(next ? [next.key] : []);
  };
  return [
    select("down", ["j"], "next arrival", () => table.step(1)),
    select("up", ["k"], "previous arrival", () => table.step(-1)),
    select("extend", ["J", "K"], "add the next or previous", ({ key }) =>
      table.step(key === "J" ? 1 : -1, { extend: true }),
    ),
    select("worst", ["w"], "worst residual, then the next worst", worst),
    select("none", ["Escape"], "select nothing", () => selection.set([])),
    look("view", ["v"], "map: source or stations", () => chart.switchView()),
    look("plot", ["p", "P"], "next or previous plot", ({ key }) => plots.step(key === "p" ? 1 : -1)),
    look("panel", ["]", "["], "next or previous panel", ({ key }) => panels.step(key === "]" ? 1 : -1)),
    look("picker", ["o"], "open the picker at the selected station", goToPicker),
    look("next", ["n"], "next event to review", goToNext),
    look("queue", ["q"], "the queue", goToQueue),
  ];
}

function editing({ workbench, chart, goToNext }) {
  const [pick, solve, store] = [command("Selected picks"), command("The trial"), command("Storing")];
  const [picks, switches] = [new PickDialog(workbench), new SwitchDialog(workbench)];
  const any = () => workbench.selectedArrivals.length > 0;
  const toggle = (observation) => () => {
    const arrivals = workbench.selectedArrivals.filter((arrival) => arrival.pick[observation.value] != null);
    const on = !arrivals.some((arrival) => workbench.pickOf(arrival)[observation.switch]);
    if (arrivals.length) workbench.change(...switching(arrivals, observation, on));
  };
  const remove = () => {
    const arrivals = workbench.selectedArrivals;
    workbench.selection.set([]);
    workbench.change({ remove: arrivals.map(({ key }) => key) }, `Removed ${namesOf(arrivals)}`);
  };
  const focus = (id) => () => {
    const field = document.getElementById(id);
    field.focus();
    field.select?.();
  };
  return [
    pick("time", ["t"], "switch the time off or on", toggle(OBSERVATIONS.time)),
    pick("backazimuth", ["a"], "switch the back-azimuth", toggle(OBSERVATIONS.backazimuth)),
    pick("slowness", ["s"], "switch the slowness", toggle(OBSERVATIONS.slowness)),
    pick("rename", ["r"], "rename the phase", () => picks.edit("phase"), any),
    pick("edit", ["e"], "edit", () => picks.edit(), any),
    pick("remove", ["Delete", "x"], "remove", remove, any),
    solve("add", ["i"], "add a pick", () => picks.add()),
    solve("switchBy", ["f"], "filter arrivals by distance and residual", () => switches.open()),
    solve("take", [..."123456789"], "take that solution", ({ key }) => takeSolution(workbench, key - 1)),
    solve("depth", ["d"], "fix the depth; blank frees it", focus("depth")),
    solve("epicentre", ["h"], "hold the epicentre; blank frees it", focus("epicentre")),
    solve("model", ["m"], "choose the model", focus("model")),
    solve("prior", ["b"], "heed or ignore the seismicity prior", () =>
      document.getElementById("prior").click(),
    ),
    solve("grab", ["g"], "move the epicentre with the arrows", () => chart.grab()),
    solve("relocate", ["l"], "relocate, the epicentre free", () =>
      workbench.change({ hold_epicentre: null }, "Relocated"),
    ),
    solve(
      "undo",
      ["u", "Mod+z"],
      "undo",
      () => workbench.undo(),
      () => workbench.steps.canUndo,
    ),
    solve(
      "redo",
      ["U", "Mod+y", "Mod+Z"],
      "redo",
      () => workbench.redo(),
      () => workbench.steps.following,
    ),
    solve(
      "discard",
      ["X"],
      "discard the trial",
      () => workbench.discard(),
      () => workbench.trial,
    ),
    store(
      "commit",
      ["c"],
      "commit; Ctrl+Enter sends it",
      commitDialog(workbench, goToNext),
      () => workbench.state !== "failed",
    ),
    store("merge", ["M"], "merge with another event", mergeDialog(workbench)),
    store("split", ["S"], "split off the selected picks", splitDialog(workbench)),
  ];
}

function showHelp(commands) {
  const keyText = (keys) =>
    keys.length > 3
      ? [`${keys[0]}–${keys.at(-1)}`]
      : keys.slice(0, 2).map((key) => key.replace("Mod", "Ctrl").replace("Escape", "Esc"));
  const section = (title, entries) =>
    h("section", null, h("h3", null, title), h("dl", { class: "facts" }, entries));
  const own = [...Map.groupBy(commands, ({ group }) => group)].map(([group, members]) =>
    section(
      group,
      members.map(({ keys, text }) => [
        h(
          "dt",
          null,
          keyText(keys).map((key) => [h("kbd", null, key), " "]),
        ),
        h("dd", null, text),
      ]),
    ),
  );
  const ofPanels = [...document.querySelectorAll("dl[data-keys]")].map((list) =>
    section(list.dataset.keys, [...list.cloneNode(true).children]),
  );
  const dialog = document.getElementById("help-dialog");
  replace(dialog.querySelector(".key-groups"), own, ofPanels);
  dialog.showModal();
}

/** Binds the commands to their keys and to the buttons that name them in data-action. */
export function bindCommands(element, parts) {
  const { workbench } = parts;
  const commands = [...reading(parts), ...(workbench.canEdit ? editing(parts) : [])];
  commands.push(command("Looking")("help", ["?"], "this help", () => showHelp(commands)));
  const isEnabled = ({ enabled }) => Boolean(enabled?.() ?? !enabled);
  bindKeys(
    Object.fromEntries(
      commands.flatMap((each) =>
        each.keys.map((key) => [key, (event) => isEnabled(each) && each.run(event)]),
      ),
    ),
  );

  const buttons = commands.flatMap((each) =>
    [...element.querySelectorAll(`[data-action=${each.name}]`)].map((button) => [button, each]),
  );
  for (const [button, { run }] of buttons) button.addEventListener("click", run);
  const update = () => buttons.forEach(([button, each]) => (button.disabled = !isEnabled(each)));
  workbench.onState(update);
  workbench.selection.onChange(update);
  element.querySelector("#arrivals").addEventListener("dblclick", ({ target }) => {
    if (target.closest("tr[data-key]") && !target.matches("input"))
      element.querySelector("[data-action=edit]")?.click();
  });
}
