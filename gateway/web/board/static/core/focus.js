// A redraw must not throw somebody who works by keyboard back to the top of the page.

/** @type {{node: Element, rows: string[], around: Element[]} | null} */
let last = null;

/** @param {Event} event */
const isInDialog = ({ target }) => target instanceof Element && target.closest("dialog") !== null;

/** @param {FocusEvent} event */
function remember(event) {
  const node = event.target;
  if (!(node instanceof Element) || isInDialog(event)) return;
  const row = node.closest("[data-key]");
  const rows = [row, row?.nextElementSibling, row?.previousElementSibling];
  last = {
    node,
    rows: rows.flatMap((it) => it?.getAttribute("data-key") ?? []),
    around: [".card", ".heading", "main"].flatMap((it) => node.closest(it) ?? []),
  };
}

/**
 * Back to the same control, else its row, a neighbour or its card. Never to another row's button,
 * where a second Enter would act on an alarm that nobody has read.
 */
export function restoreFocus() {
  if (!last || document.activeElement !== document.body) return;
  if (document.querySelector("dialog[open]")) return;
  const { node, rows, around } = last;
  const redrawn = rows.map((key) => document.querySelector(`[data-key="${CSS.escape(key)}"]`));
  for (const heir of [node, ...redrawn, ...around]) {
    if (!(heir instanceof HTMLElement && heir.isConnected)) continue;
    if (heir.tabIndex < 0) heir.tabIndex = -1; // which a plain element only seems to have
    heir.focus({ preventScroll: true });
    if (document.activeElement === heir) return;
  }
}

addEventListener("focusin", remember);
addEventListener("pointerdown", (event) => {
  if (!isInDialog(event)) last = null;
});
addEventListener("close", () => setTimeout(restoreFocus), { capture: true });
