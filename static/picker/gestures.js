// The picker's mouse and keys.
import { bindKeys } from "../pages/keys.js";
import { zoomed } from "./state.js";
import { DRAG_PX, GRAB_PX, REACH_PX, UNCERTAINTIES_S } from "../waveforms/feel.js";

const zoomOf = ({ deltaY }) => Math.exp(Math.max(-0.5, Math.min(0.5, deltaY / 300)));

/** Calls `onDrag` with the pixels moved, and at the end `onEnd` with whether it was a drag. */
function bindDrag(canvas, { onPress, onHover, onDrag, onEnd }) {
  let press = null;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    press = { x: event.clientX, dragged: false, ...onPress(event) };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!press) return onHover?.(event);
    press.dragged ||= Math.abs(event.clientX - press.x) > DRAG_PX;
    if (press.dragged) onDrag(press, event.clientX - press.x);
  });
  canvas.addEventListener("pointercancel", () => (press = null));
  canvas.addEventListener("pointerup", () => {
    const ended = press;
    press = null;
    if (ended) onEnd(ended);
  });
}

function bindEnlarged(picker) {
  const { enlarged, state, editor, bench } = picker;
  const { canvas } = enlarged;
  const grabbed = (event) => picker.pickNear(enlarged.placeOf(event), GRAB_PX);
  bindDrag(canvas, {
    onHover(event) {
      canvas.classList.toggle("on-pick", Boolean(grabbed(event)));
      picker.point(enlarged.placeOf(event));
    },
    onPress(event) {
      const [place, pick] = [enlarged.placeOf(event), grabbed(event)];
      const movable = pick && !pick.loose && pick.kind !== "amplitude" ? pick : null;
      let mode = movable ? "move" : "pan";
      if (event.shiftKey) mode = "widen";
      else if (picker.tool === "amplitude" || event.altKey) mode = "measure";
      return { ...place, pick, movable, span: state.span, mode: bench.canEdit ? mode : "pan" };
    },
    onDrag({ mode, lane, ms, movable, span }, pixels) {
      const moved = pixels * enlarged.msPerPixel;
      const at = movable?.ms ?? ms;
      if (mode === "pan") picker.show(span.map((end) => end - moved));
      else if (mode === "measure") picker.point({ lane, from: ms, ms: ms + moved });
      else if (mode === "move") picker.point({ lane, ms: at + moved, pick: movable.key });
      else picker.point({ lane, ms: at, pick: movable?.key, uncertainty_s: Math.abs(moved) / 1000 });
    },
    onEnd({ mode, lane, ms, pick, movable, dragged }) {
      const { cursor } = picker;
      if (!dragged) {
        picker.point({ lane, ms: pick?.ms ?? ms });
        if (pick?.loose && bench.canEdit) editor.toggle(pick);
        return bench.selection.set(pick ? [pick.key] : []);
      }
      if (mode === "pan") return;
      if (mode === "measure") picker.measure([cursor.from, cursor.ms]);
      else if (mode === "move") editor.move(movable, cursor);
      else {
        const uncertainty_s = Math.max(0.0001, Number(cursor.uncertainty_s.toPrecision(2)));
        if (movable) editor.edit(movable, { uncertainty_s });
        else picker.pick(null, { uncertainty_s });
      }
      picker.point({ lane, ms: cursor.ms });
    },
  });
  canvas.addEventListener("dblclick", (event) => !grabbed(event) && picker.pick());
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      picker.show(zoomed(state.span, zoomOf(event), enlarged.placeOf(event).ms));
    },
    { passive: false },
  );
}

function bindOverview(picker) {
  const { overview, state } = picker;
  bindDrag(overview.canvas, {
    onPress: (event) => ({ ...overview.placeOf(event), span: state.sectionSpan }),
    onDrag: ({ span }, pixels) => picker.showSection(span.map((end) => end - pixels * overview.msPerPixel)),
    onEnd: ({ dragged, site, ms }) => !dragged && picker.choose(site, ms),
  });
  overview.scroller.addEventListener("scroll", () => picker.redraw());
  overview.canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      picker.showSection(zoomed(state.sectionSpan, zoomOf(event), overview.placeOf(event).offset));
    },
    { passive: false },
  );
}

/** By name, for the buttons, each with its keys. */
function commandsOf(picker) {
  const { state, editor, bench, enlarged } = picker;
  const cursor = () => picker.cursor ?? { lane: 0, ms: (state.span[0] + state.span[1]) / 2 };
  const onPick = (act) => () => {
    const own = state.picksOf(state.site);
    const pick =
      (picker.cursor && picker.pickNear(picker.cursor, REACH_PX)) ?? own.find(({ selected }) => selected);
    if (pick && bench.canEdit && (!pick.loose || act === toggle)) act(pick);
  };
  const toggle = (pick) => editor.toggle(pick);
  const station = (way) => () => picker.choose(state.sites[state.sites.indexOf(state.site) + way]);
  const step = (way) => (event) =>
    picker.point(
      { lane: cursor().lane, ms: cursor().ms + way * (event.shiftKey ? 10 : 1) * enlarged.msPerPixel },
      true,
    );
  const lane = (way) => () =>
    picker.point({
      ms: cursor().ms,
      lane: Math.max(0, Math.min(enlarged.lanes.length - 1, cursor().lane + way)),
    });
  const jump = (way) => () => {
    const from = picker.cursor?.ms ?? state.span[way > 0 ? 0 : 1];
    const marks = [...state.picksOf(state.site), ...state.phasesOf(state.site)];
    const ahead = marks.map(({ ms }) => way * (ms - from)).filter((gap) => gap > 1);
    if (ahead.length) picker.point({ lane: cursor().lane, ms: from + way * Math.min(...ahead) }, true);
  };
  const zoom = (factor) => () => picker.show(zoomed(state.span, factor, cursor().ms));
  const amplify = (factor) => () => {
    state.gain = Math.max(1, Math.min(1024, state.gain * factor));
    picker.redraw();
  };
  const page = (way) => () => {
    const by = 0.8 * way * (state.sectionSpan[1] - state.sectionSpan[0]);
    state.show(state.span.map((end) => end + by));
    picker.showSection(state.sectionSpan.map((end) => end + by));
  };
  const motion = (polarity) =>
    onPick((pick) => editor.edit(pick, { polarity: pick.polarity === polarity ? "" : polarity }));
  const control = (name) => () => picker.cycle(name);
  return {
    previous: [["k", "PageUp"], station(-1)],
    next: [["j", "PageDown"], station(1)],
    unpicked: [["n"], () => picker.choose(state.nextUnpicked())],
    left: [["ArrowLeft"], step(-1)],
    right: [["ArrowRight"], step(1)],
    above: [["ArrowUp"], lane(-1)],
    below: [["ArrowDown"], lane(1)],
    markBefore: [[","], jump(-1)],
    markAfter: [["."], jump(1)],
    zoomIn: [["+", "="], zoom(0.5)],
    zoomOut: [["-"], zoom(2)],
    reset: [["0"], () => picker.reset()],
    larger: [[">"], amplify(2)],
    smaller: [["<"], amplify(0.5)],
    earlier: [["["], page(-1)],
    later: [["]"], page(1)],
    filter: [["f"], control("filter")],
    rotation: [["z"], control("rotation")],
    motion: [["w"], control("motion")],
    spectrogram: [["g"], control("spectrogram")],
    particles: [["o"], control("particles")],
    p: [["p"], () => picker.pick("P")],
    s: [["s"], () => picker.pick("S")],
    pick: [["Enter"], () => picker.pick()],
    amplitude: [["a"], () => picker.pick("amplitude")],
    end: [["e"], () => picker.pick("END")],
    up: [["u"], motion("positive")],
    down: [["d"], motion("negative")],
    toggle: [["t"], onPick(toggle)],
    remove: [["Delete", "Backspace", "x"], onPick((pick) => editor.remove(pick))],
    undo: [["Mod+z"], () => bench.undo()],
    redo: [["Mod+y", "Mod+Z"], () => bench.redo()],
    ...Object.fromEntries(
      UNCERTAINTIES_S.map((uncertainty_s, index) => [
        `uncertainty${index}`,
        [[String(index + 1)], onPick((pick) => editor.edit(pick, { uncertainty_s }))],
      ]),
    ),
  };
}

/** `more` has the page's own commands, which work without a station too. */
export function bindGestures(element, picker, more) {
  const guarded = Object.entries(commandsOf(picker)).map(([name, [keys, run]]) => [
    name,
    [keys, (event) => picker.state.site && run(event)],
  ]);
  const commands = { ...Object.fromEntries(guarded), ...more };
  bindKeys(
    Object.fromEntries(Object.values(commands).flatMap(([keys, run]) => keys.map((key) => [key, run]))),
  );
  element.addEventListener("click", (event) => commands[event.target.dataset.do]?.[1](event));
  bindEnlarged(picker);
  bindOverview(picker);
}
