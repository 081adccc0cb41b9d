// A redraw must not throw somebody who works by keyboard back to the top of the page.

/** @type {{node: Element, row?: string, neighbours: (Element | null)[], around: Element[]} | null} */
let last = null;

/** @param {Event} event */
const isInDialog = ({ target }) => target instanceof Element && target.closest("dialog") !== null;

/** @param {FocusEvent} event */
function remember(event) {
  const node = event.target;
  if (!(node instanceof Element) || isInDialog(event)) return;
  const row = node.closest("[data-key]");
  last = {
    node,
    row: row?.getAttribute("data-key") ?? undefined,
    neighbours: row ? [row.nextElementSibling, row.previousElementSibling] : [],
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
  const { node, row, neighbours, around } = last;
  const sameRow = row ? document.querySelector(`[data-key="${CSS.escape(row)}"]`) : null;
  for (const heir of [node, sameRow, ...neighbours, ...around]) {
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
