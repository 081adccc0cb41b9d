// Telling the gateway which sirens are about to be triggered, so that it can miss the silent ones.

import { field, h, option } from "../core/dom.js";
import { get } from "../core/http.js";
import { act } from "../core/session.js";
import { isSiren } from "../core/sites.js";
import { allSites } from "../core/store.js";
import { duration } from "../core/time.js";
import { label, number, t } from "../core/words.js";
import { subject } from "./alarm-actions.js";
import { areaField } from "./area.js";
import { openDialog } from "./dialog.js";
import { openOperatorDialog } from "./login.js";

const WINDOWS = [120, 300, 600, 900, 1800, 3600]; // seconds

function fields(programmes) {
  const sirens = allSites().filter(isSiren);
  const programme = h(
    "select",
    { name: "programme", required: true },
    option("", t("choose")),
    programmes.map((name) => option(name, label("programme", name))),
  );
  const wait = h(
    "select",
    { name: "wait" },
    option("", t("usualWindow")),
    WINDOWS.map((seconds) => option(seconds, duration(seconds * 1000))),
  );
  return [
    field(t("programme"), programme),
    areaField(option("{}", t("everySiren", number(sirens.length))), sirens),
    field(t("replyWindow"), wait),
  ];
}

export async function expectActivation() {
  let programmes;
  try {
    programmes = await get("programmes");
  } catch (error) {
    const cause = error.status === 0 ? t("lost") : t("failed", error.message);
    return openDialog({ title: t("expect"), content: h("p", {}, cause) });
  }
  return openOperatorDialog({
    title: t("expect"),
    content: [subject(t("triggersNothing"), t("expectHint")), fields(programmes)],
    action: t("startCounting"),
    submit: ({ programme, area, wait }) =>
      act("activations", { programme, ...JSON.parse(area), window: Number(wait) || null }),
  });
}
