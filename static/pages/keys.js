const TYPING = "input:not([type=checkbox], [type=radio]), select, textarea, dialog";

/**
 * Binds keys of the whole page. A name is the key's value, after "Mod+" for Ctrl or ⌘.
 * Keys typed into a field or a dialog, and keys that a widget has used, are left alone.
 */
export function bindKeys(actions) {
  window.addEventListener("keydown", (event) => {
    // The focus lingers in a dialog that has just closed until the browser next paints.
    const target = event.target.closest("dialog:not([open])") ? document.body : event.target;
    if (event.defaultPrevented || target.closest(TYPING)) return;
    if (event.key === "Enter" && target.closest("a, button, summary")) return;
    // Some keyboards need AltGr or Option for [ and ], so those count as part of the character.
    const modified = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
    if (event.altKey && /^\w+$/.test(event.key)) return;
    const action = actions[modified ? `Mod+${event.key}` : event.key];
    if (!action) return;
    event.preventDefault();
    action(event);
  });
}
