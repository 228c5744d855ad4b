// The picker's page: of an event, with its map and residuals, or of any time, to start an event.
import { h, readData, replace } from "../pages/dom.js";
import { count, MISSING, number, position, rounded, signed, utc } from "../pages/format.js";
import { point } from "../pages/map/geojson.js";
import { mapIn } from "../pages/map/map.js";
import { Plot } from "../pages/plot/plot.js";
import { toast } from "../pages/toast.js";
import { EventChart } from "../review/chart.js";
import { showHeading } from "../review/heading.js";
import { PLOTS } from "../review/plots.js";
import { alerts, leap, statusBadge } from "../review/solution.js";
import { commitDialog } from "../review/storing.js";
import { Workbench } from "../review/workbench.js";
import { bindGestures } from "./gestures.js";
import { Picker } from "./picker.js";
import { Sketch } from "./sketch.js";

const POLARITIES = { positive: "up", negative: "down", undecidable: "unclear" };

function pickRow(pick, { editor, bench }, resultOf) {
  const box = h("input", {
    type: "checkbox",
    checked: pick.used,
    disabled: !bench.canEdit,
    "aria-label": `Use ${pick.station} ${pick.name}`,
    onchange: () => editor.toggle(pick),
  });
  const reading = {
    onset: [pick.uncertainty_s && `±${rounded(pick.uncertainty_s)} s`, POLARITIES[pick.polarity]],
    amplitude: [`${rounded(pick.amplitude_nm)} nm`, pick.period_s && `${rounded(pick.period_s)} s`],
    end: [pick.duration_s && `${rounded(pick.duration_s)} s`],
  }[pick.kind];
  const { result, note } = resultOf(pick);
  const row = h(
    "tr",
    { class: pick.selected && "selected", "data-key": pick.key },
    h(
      "th",
      { scope: "row", title: [pick.channel, pick.author].filter(Boolean).join(" ") },
      h("label", null, box, ` ${pick.name}`),
    ),
    h("td", null, utc(pick.ms, 3).slice(11)),
    h("td", { class: "muted" }, reading.filter(Boolean).join(", ")),
    h("td", { class: "num" }, result),
  );
  return [row, note && h("tr", null, h("td", { colspan: 4, class: "note" }, note))];
}

/** Keeps a table up with the picks that `listed` gives, and leaves it alone while they are the same. */
function showPicks(body, picker, listed, resultOf) {
  let shown;
  picker.onDraw(() => {
    const picks = listed().sort((a, b) => a.ms - b.ms);
    const gist = JSON.stringify(picks.map((pick) => [pick, resultOf(pick)]));
    if (gist === shown) return;
    shown = gist;
    const rows = picks.flatMap((pick) => pickRow(pick, picker, resultOf));
    replace(
      body,
      rows.length ? rows : h("tr", null, h("td", { colspan: 4, class: "muted" }, "No picks yet.")),
    );
  });
}

/** The stations that have records, so that a click on one chooses it; the chosen one has a ring. */
function showStations(map, picker, fit) {
  const { state } = picker;
  let [sites, site] = [];
  picker.onDraw(() => {
    if (sites === state.sites && site === state.site) return;
    const placed = state.sites.filter(({ latitude }) => latitude != null);
    if (sites !== state.sites) {
      const style = { symbol: "triangle", tone: "muted", hollow: true };
      const all = placed.map((each) =>
        point(each, { ...style, label: each.station, title: each.station, site: each }),
      );
      map.draw("recorded", all);
      if (fit) map.fit(all, { maxZoom: 12 });
    }
    [sites, site] = [state.sites, state.site];
    map.draw(
      "chosen",
      placed.includes(site) ? point(site, { tone: "accent", hollow: true, size: 10, site }) : null,
      { order: -1 },
    );
  });
  map.onPick(({ site: clicked }) => picker.choose(clicked));
}

function showSolution(element, bench) {
  const { origin, message, magnitudes, disagreements } = bench.view;
  const figures = origin && [
    `${position(origin.latitude, origin.longitude, 3)}, ${number(origin.depth_km)} km deep`,
    h("br"),
    [
      origin.reported && `as ${origin.author} reported it`,
      origin.rms_s != null && `RMS ${number(origin.rms_s, 2)} s`,
      origin.gap != null && `gap ${number(origin.gap, 0)}°`,
      ...magnitudes.map(({ type, value }) => `${type}\u00a0${number(value)}`),
    ]
      .filter(Boolean)
      .join(" · "),
  ];
  const badge = disagreements?.length
    ? h("span", { class: "badge bad", title: disagreements.join(" ") }, "disagrees")
    : statusBadge(bench.view, message);
  replace(element, alerts(bench), leap(bench), h("p", null, badge, " ", figures ?? message));
}

function ofEvent(element, config) {
  const part = (selector) => element.querySelector(selector);
  const bench = new Workbench(config.workbench, mapIn(element));
  const picker = new Picker(element, config, bench);
  new EventChart(bench, { curves: false });
  const residuals = new Plot(part("#residuals"), { selection: bench.selection });
  bench.onChange((sheet) => residuals.draw(PLOTS.byDistance(sheet)));
  bench.onState(() => {
    element.dataset.state = bench.state;
    showHeading(element, bench);
    if (bench.state !== "solving") showSolution(part("#summary"), bench);
  });
  const resultOf = ({ key, kind, residual_s }) => {
    if (kind === "onset") {
      const { note } = bench.view.arrivals.find((arrival) => arrival.key === key) ?? {};
      return { result: residual_s == null ? MISSING : `${signed(residual_s, 3)} s`, note };
    }
    const sizes = bench.view.magnitudes.flatMap(({ type, station_magnitudes }) =>
      station_magnitudes
        .filter((each) => each.key === key && each.value != null)
        .map(({ value }) => `${type} ${number(value)}`),
    );
    return { result: sizes[0] ?? MISSING };
  };
  showPicks(
    part("#picks tbody"),
    picker,
    () => (picker.state.site ? picker.state.picksOf(picker.state.site) : []),
    resultOf,
  );
  const commands = { back: [["b"], () => location.assign(part("#back").href)] };
  if (bench.canEdit) {
    const open = commitDialog(bench, () => location.assign(config.next_url));
    commands.commit = [["c"], () => bench.state !== "failed" && open()];
  }
  return { bench, picker, commands, ready: bench.start() };
}

function ofNewEvent(element, config) {
  const bench = new Sketch(config);
  const picker = new Picker(element, config, bench);
  const { state } = picker;
  const everyPick = () => state.sites.flatMap((site) => state.picksOf(site));
  const chosen = () => everyPick().filter(({ loose, used }) => !loose || used);
  showPicks(element.querySelector("#picks tbody"), picker, chosen, ({ station }) => ({ result: station }));
  picker.onDraw(() => {
    if (!state.site) return;
    bench
      .cover(state.sectionSpan.map((offset) => state.site.zero + offset))
      .catch((error) => toast(error.message, "bad"));
    for (const button of element.querySelectorAll("[data-do=start]")) button.disabled = !chosen().length;
  });
  const take = () => {
    const inView = everyPick().filter(({ loose, ms }) => loose && ms >= state.span[0] && ms <= state.span[1]);
    if (!inView.length) return toast("No unassociated pick lies in the time that is enlarged.", "bad");
    const edit = Object.fromEntries(inView.map(({ key }) => [key, { use_time: true }]));
    bench.change({ edit }, `Took ${count(inView.length, "unassociated pick")}`);
  };
  let starting = false;
  const start = async () => {
    if (starting || !chosen().length) return;
    starting = true;
    const id = await bench.start().catch((error) => toast(error.message, "bad"));
    if (id) location.assign(`${config.picker_url.replace("/0/", `/${id}/`)}#${state.site.station}`);
    else starting = false;
  };
  return { bench, picker, commands: bench.canEdit ? { take: [["T"], take], start: [["c"], start] } : {} };
}

export async function mount(element) {
  const config = readData(element);
  const { bench, picker, commands, ready } = (config.workbench ? ofEvent : ofNewEvent)(element, config);
  element.picker = picker;
  showStations(mapIn(element), picker, !bench.view.origin);
  bench.onState(() => (element.querySelector("#last-step").textContent = bench.steps.current.label));
  bindGestures(element, picker, {
    ...commands,
    help: [["?"], () => element.querySelector("#help-dialog").showModal()],
  });
  await ready;
  await picker.start(decodeURIComponent(location.hash.slice(1)) || config.station);
  element.querySelector(".enlarged").focus();
}
