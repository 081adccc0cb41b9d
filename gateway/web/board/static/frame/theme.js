// Light or dark: as the system says, until somebody chooses.

import { recall, remember } from "../core/preferences.js";

const root = document.documentElement;
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

function apply() {
  root.dataset.theme = recall("theme") ?? (systemIsDark.matches ? "dark" : "light");
}

export function toggleTheme() {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  remember("theme", root.dataset.theme);
}

systemIsDark.addEventListener("change", apply);
apply();
