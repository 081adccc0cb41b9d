// The site list: which is in force, and replacing it after a look at what would change.

import { gettext, ngettext } from "../core/catalogue.js";
import { button, card, field, h, render } from "../core/dom.js";
import { get, request } from "../core/http.js";
import { whyNotDone } from "../core/refusals.js";
import { readSession } from "../core/session.js";
import { store } from "../core/store.js";
import { joined } from "../core/words.js";
import { ensureOperator } from "../dialogs/login.js";
import { refresher } from "../pages/refresher.js";
import { changesIn } from "./changes.js";
import { originOf, sitesCounted } from "./origin.js";

const PATIENCE = 120_000; // the gateway may take 50 s over a workbook

/**
 * @typedef {import("./origin.js").Origin} Origin
 * @typedef {{path: string, title: string, query?: object, body?: Blob}} Offer
 * @typedef {{status: number, message: string, answer?: {local_faults?: string[]}}} Refusal
 * @typedef {object} State
 * @property {Origin} in_force
 * @property {Origin | null} previous
 * @property {number} unlisted
 * @property {number} max_bytes
 * @property {Record<string, string>} columns
 */

/**
 * @param {Offer} offer
 * @param {object} how
 * @returns {Promise<import("./changes.js").Changes>}
 */
async function send({ path, query, body }, how) {
  const { csrf } = await readSession();
  const url = `/api/v1/${path}?${new URLSearchParams({ ...query, ...how })}`;
  const options = { method: "POST", body, csrf, timeout: PATIENCE };
  return request(url, options);
}

/** @param {unknown} error */
function refusal(error) {
  const failure = /** @type {Refusal} */ (error);
  const faults = (failure.answer?.local_faults ?? []).map((it) => h("li", {}, it));
  const tooLarge = failure.status === 413 && gettext("The file is too large.");
  return [
    h("p.problem", { role: "alert" }, tooLarge || whyNotDone(failure)),
    faults.length > 0 && h("ul.rows.faults", { tabindex: 0 }, faults),
  ];
}

const closed = () =>
  card(
    "list",
    gettext("Site list"),
    !store.operator && button("", ensureOperator, gettext("Log in")),
    h("p.content", {}, gettext("Only an administrator can fetch or replace the site list.")),
  );

export function siteListPage() {
  const [standing, result] = [h("div.column"), h("div.offered", { tabindex: -1 })];
  const problem = h("p.problem", { role: "alert" });
  const picker = h("input", { type: "file", onchange: takeFile });
  /** @type {State | null} */
  let state = null;
  let turn = 0;

  /**
   * @param {string} title
   * @param {unknown[]} content
   */
  function show(title, ...content) {
    result.replaceChildren(card("preview", title, null, h("div.content", {}, content)));
    result.focus();
  }

  async function takeFile() {
    const [file] = picker.files;
    if (!file || !state) return;
    picker.value = ""; // so that the same file can be chosen again once it is mended
    if (file.size > state.max_bytes) return show(file.name, refusal({ status: 413 }));
    // A copy, so that what goes in force is what was shown, even if the file is saved meanwhile.
    const bytes = await file.arrayBuffer().catch(() => null);
    if (!bytes) return show(file.name, h("p.problem", {}, gettext("The file cannot be read.")));
    const query = { name: file.name };
    await look({ path: "site-list", title: file.name, query, body: new Blob([bytes]) });
  }

  /**
   * @param {Offer} offer
   * @param {string} [remark]
   */
  async function look(offer, remark) {
    const own = ++turn;
    show(offer.title, h("p", { role: "status" }, gettext("Checking …")));
    try {
      const changes = await send(offer, { dry_run: true });
      if (own !== turn) return;
      show(
        gettext("What would change"),
        remark && h("p.problem", { role: "alert" }, remark),
        h("p", {}, joined(offer.title, sitesCounted(changes.count))),
        changesIn(changes, state?.columns ?? {}),
        decision(offer, changes),
      );
    } catch (error) {
      if (own === turn) show(gettext("Nothing was changed"), refusal(error));
    }
    update();
  }

  /**
   * @param {Offer} offer
   * @param {import("./changes.js").Changes} changes
   */
  function decision(offer, { based_on: basis, local_warnings: warnings }) {
    const understood =
      warnings.length > 0 &&
      h(
        "label.choice",
        {},
        h("input", { type: "checkbox", required: true }),
        gettext("I have read the warnings"),
      );
    const cancel = button("", () => result.replaceChildren(), gettext("Cancel"));
    const buttons = h("div.buttons", {}, h("button.primary", {}, gettext("Put in force")), cancel);
    /** @param {Event} event */
    const onsubmit = (event) => {
      event.preventDefault();
      putInForce(offer, basis);
    };
    return h("form", { onsubmit }, understood, buttons);
  }

  /**
   * @param {Offer} offer
   * @param {string} basis
   */
  async function putInForce(offer, basis) {
    show(offer.title, h("p", { role: "status" }, gettext("Checking …")));
    try {
      await send(offer, { based_on: basis });
      show(offer.title, h("p", { role: "status" }, gettext("The list is in force.")));
    } catch (error) {
      const failure = /** @type {Refusal} */ (error);
      if (failure.status === 409) return look(offer, whyNotDone(failure));
      show(offer.title, refusal(failure));
    }
    turn++;
    update();
  }

  /** @param {State} state */
  function cards({ in_force: current, previous, unlisted }) {
    const download = h(
      "a.button",
      { href: "/api/v1/site-list", download: true },
      current.count ? gettext("Download as xlsx") : gettext("Download the template"),
    );
    const toFillIn = ngettext(
      "The download has a row to fill in for {count} unlisted sender.",
      "The download has rows to fill in for {count} unlisted senders.",
      unlisted,
    );
    const offer = { path: "site-list/previous", title: gettext("Previous list") };
    const bringBack = button("", () => look(offer), gettext("Bring back"));
    const formats = gettext("CSV, xlsx, ods, xls or GeoJSON. You first see what would change.");
    const hint = unlisted > 0 && h("p.hint", {}, toFillIn);
    return [
      card(
        "current",
        gettext("List in force"),
        download,
        h("div.content", {}, originOf(current), hint),
      ),
      previous &&
        card("previous", offer.title, bringBack, h("div.content", {}, originOf(previous))),
      card("upload", gettext("New list"), null, h("div.content", {}, field(formats, picker))),
    ];
  }

  function draw() {
    result.hidden = !store.admin;
    render(standing, [store.admin, store.operator, state], () =>
      store.admin ? state && cards(state) : closed(),
    );
  }

  const refresh = refresher(async () => {
    state = store.admin ? await get("site-list/state") : null;
    draw();
  }, problem);

  function update() {
    refresh(store.admin, store.revision, turn);
    draw();
  }

  return { element: h("div.page.admin.site-list", {}, problem, standing, result), update };
}
