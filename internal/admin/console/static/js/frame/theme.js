// Switches between light and dark. Until someone does, the system decides.

import { byId } from "../core/dom.js";

const key = "bicc-isn.theme";

export function startTheme() {
  const { dataset } = document.documentElement;
  const system = () => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  try {
    dataset.theme = localStorage.getItem(key) ?? "";
  } catch {
    // Without storage, the choice lasts until the next reload.
  }
  byId("theme", HTMLButtonElement).addEventListener("click", () => {
    const chosen = (dataset.theme || system()) === "dark" ? "light" : "dark";
    dataset.theme = chosen === system() ? "" : chosen;
    try {
      localStorage.setItem(key, dataset.theme);
    } catch {
      // As above.
    }
  });
}
