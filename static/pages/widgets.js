// A widget is an element whose data-widget names a module; the module's mount(element, context) runs once.

/** Gives `context` to every widget that is mounted inside `element` from now on. */
export function provide(element, context) {
  element.widgetContext = context;
}

function contextOf(element) {
  if (!element) return {};
  return element.widgetContext ?? contextOf(element.parentElement);
}

export function mountWidgets(root) {
  const waiting = [root, ...root.querySelectorAll("[data-widget]")].filter((element) =>
    element.matches("[data-widget]:not([data-mounted])"),
  );
  return Promise.all(
    waiting.map(async (element) => {
      element.dataset.mounted = "loading";
      const { mount } = await import(element.dataset.widget);
      element.dataset.mounted = "starting";
      await mount(element, contextOf(element));
      element.dataset.mounted = "ready";
    }),
  );
}
