// Telling the gateway which sirens are about to be triggered, so that it can miss the silent ones.

import { gettext } from "../core/catalogue.js";
import { field, h, option } from "../core/dom.js";
import { get } from "../core/http.js";
import { whyNotLoaded } from "../core/refusals.js";
import { act } from "../core/session.js";
import { allSites } from "../core/store.js";
import { duration } from "../core/time.js";
import { label, number } from "../core/words.js";
import { subject } from "./alarm-actions.js";
import { areaField } from "./area.js";
import { openDialog } from "./dialog.js";
import { openOperatorDialog } from "./login.js";

const WINDOWS = [120, 300, 600, 900, 1800, 3600]; // seconds

function fields(programmes) {
  const sirens = allSites().filter((it) => it.siren);
  const programme = h(
    "select",
    { name: "programme", required: true },
    option("", gettext("Please choose")),
    programmes.map((name) => option(name, label("programme", name))),
  );
  const wait = h(
    "select",
    { name: "wait" },
    option("", gettext("as long as configured")),
    WINDOWS.map((seconds) => option(seconds, duration(seconds * 1000))),
  );
  return [
    field(gettext("Programme"), programme),
    areaField(
      option("{}", gettext("Every siren ({number})", { number: number(sirens.length) })),
      sirens,
    ),
    field(gettext("Wait for replies"), wait),
  ];
}

export async function expectActivation() {
  let programmes;
  try {
    programmes = await get("programmes");
  } catch (error) {
    return openDialog({
      title: gettext("Expect an activation"),
      content: h("p", {}, whyNotLoaded(error)),
    });
  }
  return openOperatorDialog({
    title: gettext("Expect an activation"),
    content: [
      subject(
        gettext("This triggers no siren."),
        gettext(
          "The gateway only listens. It counts the replies from now on, and at the end alerts on every siren that is missing. Trigger them as usual.",
        ),
      ),
      fields(programmes),
    ],
    action: gettext("Start counting"),
    submit: ({ programme, area, wait }) =>
      act("activations", { programme, ...JSON.parse(area), window: Number(wait) || null }),
  });
}
