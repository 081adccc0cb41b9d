// Saying so when the board cannot be trusted, and more quietly when the gateway needs mending.

import { button, h, icon, render } from "../core/dom.js";
import { isLive, store } from "../core/store.js";
import { dateTime } from "../core/time.js";
import { t } from "../core/words.js";
import { ensureOperator } from "../dialogs/login.js";

export const banner = h("div", { role: "alert" });

function blindBanner({ sight, lastContact, problems }) {
  const answers = sight === "deaf" || sight === "stuck";
  const causes = problems.filter((it) => it !== "no radio is listening").join("; ");
  return h(
    "div.banner",
    {},
    icon("warning"),
    h("div", {}, h("strong", {}, t(sight)), h("p", {}, t(`${sight}Detail`))),
    h("p.cause", {}, answers ? causes : lastContact && t("lastContact", dateTime(lastContact))),
    sight === "locked" && button("", ensureOperator, t("logIn")),
  );
}

export function updateBanner() {
  render(banner, [store.sight, store.problems], () => {
    if (store.sight === "connecting") return null;
    if (!isLive()) return blindBanner(store);
    return (
      store.problems.length > 0 &&
      h("p.notice", {}, icon("warning"), h("strong", {}, t("problems")), store.problems.join("; "))
    );
  });
}
