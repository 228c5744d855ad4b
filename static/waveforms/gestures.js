// The mouse and the keys of the record section.
import { DRAG_PX, GRAB_PX, REACH_PX, UNCERTAINTIES_S } from "./feel.js";

export function bindPointer(section) {
  const { traces, picker } = section;
  const { canvas } = traces;
  const grabbed = (event) => (section.canPick ? picker.nearest(traces.placeOf(event), GRAB_PX) : null);
  let press = null;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    const place = traces.placeOf(event);
    const widening = event.shiftKey && section.canPick && place.row != null;
    press = { ...place, x: event.clientX, span: traces.span, pick: grabbed(event), widening, dragged: false };
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!press) return canvas.classList.toggle("on-pick", grabbed(event) !== null);
    press.dragged ||= Math.abs(event.clientX - press.x) > DRAG_PX;
    if (!press.dragged) return;
    const moved = (event.clientX - press.x) * traces.secondsPerPixel;
    const { row, seconds, pick } = press;
    if (press.widening)
      section.point({ row, seconds: pick?.seconds ?? seconds, uncertainty: Math.abs(moved) });
    else if (pick) section.point({ row, seconds: pick.seconds + moved });
    else section.show(press.span.map((end) => end - moved));
  });
  canvas.addEventListener("pointercancel", () => (press = null));
  canvas.addEventListener("pointerup", () => {
    if (!press) return;
    const { row, seconds, pick, widening, dragged } = press;
    press = null;
    if (!dragged && row != null)
      section.point({ row, seconds: Math.max(traces.span[0], pick?.seconds ?? seconds) });
    else if (dragged && widening) {
      const uncertainty_s = Math.max(0.001, Number(traces.cursor.uncertainty.toPrecision(2)));
      if (pick) picker.edit(pick, { uncertainty_s });
      else section.pick(null, { uncertainty_s });
    } else if (dragged && pick) picker.move(pick);
  });
  canvas.addEventListener("dblclick", (event) => {
    if (traces.placeOf(event).row != null && !grabbed(event)) section.pick();
  });
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      section.zoom(
        Math.exp(Math.max(-0.5, Math.min(0.5, event.deltaY / 200))),
        traces.placeOf(event).seconds,
      );
    },
    { passive: false },
  );
}

/** What the keys and the buttons do, by name. */
export function commandsOf(section) {
  const { traces, picker } = section;
  const cursor = () => traces.cursor ?? { row: 0, seconds: (traces.span[0] + traces.span[1]) / 2 };
  const onPick = (act) => () => {
    const pick = section.canPick && traces.cursor && picker.nearest(traces.cursor, REACH_PX);
    if (pick) act(pick);
  };
  const step = (way) => (event) => {
    const { row, seconds } = cursor();
    section.point({ row, seconds: seconds + way * (event.shiftKey ? 10 : 1) * traces.secondsPerPixel });
  };
  const changeRow = (way) => () => {
    const row = traces.cursor ? Math.max(0, Math.min(traces.rows.length - 1, cursor().row + way)) : 0;
    section.point({ row, seconds: cursor().seconds });
  };
  const jump = (way) => () => {
    const { row, seconds } = cursor();
    const { picks, phases } = section.marksOf(traces.rows[row]);
    const ahead = [...picks, ...phases]
      .map((mark) => way * (mark.seconds - seconds))
      .filter((gap) => gap > 1e-3);
    if (ahead.length) section.point({ row, seconds: seconds + way * Math.min(...ahead) });
  };
  const amplify = (factor) => () => {
    traces.gain = Math.max(1, Math.min(64, traces.gain * factor));
    traces.draw();
  };
  const motion = (polarity) =>
    onPick((pick) => picker.edit(pick, { polarity: pick.polarity === polarity ? "" : polarity }));
  const named = {
    zoomIn: () => section.zoom(0.5, cursor().seconds),
    zoomOut: () => section.zoom(2, cursor().seconds),
    whole: () => section.reset(),
    nearer: () => section.turnPage(-1),
    farther: () => section.turnPage(1),
    remove: onPick((pick) => picker.remove(pick)),
  };
  const keys = {
    ArrowLeft: step(-1),
    ArrowRight: step(1),
    ArrowUp: changeRow(-1),
    ArrowDown: changeRow(1),
    ",": jump(-1),
    ".": jump(1),
    "+": named.zoomIn,
    "=": named.zoomIn,
    "-": named.zoomOut,
    0: named.whole,
    ">": amplify(2),
    "<": amplify(0.5),
    f: () => section.cycle("filter"),
    z: () => section.cycle("components"),
    p: () => section.pick("P"),
    s: () => section.pick("S"),
    e: () => section.pick("END"),
    Enter: () => section.pick(),
    u: motion("positive"),
    d: motion("negative"),
    Delete: named.remove,
    Backspace: named.remove,
  };
  for (const [index, uncertainty_s] of UNCERTAINTIES_S.entries()) {
    keys[index + 1] = onPick((pick) => picker.edit(pick, { uncertainty_s }));
  }
  return { named, keys };
}
