// What every page does: the menu, the theme, its demos, and keyboard access to what scrolls.
import { mount } from "./demo.js";

const root = document.documentElement;
const menu = document.querySelector("#menu-button");
const openMenu = (open) => (menu.ariaExpanded = String(root.classList.toggle("menu-open", open)));
menu.onclick = () => openMenu(menu.ariaExpanded != "true");
addEventListener("keydown", ({ key }) => key == "Escape" && openMenu(false));
document.querySelector("#menu").onclick = ({ target }) => target.closest("a") && openMenu(false);

document.querySelector("#theme-button").onclick = () => {
  root.dataset.theme = root.dataset.theme == "dark" ? "light" : "dark";
  dispatchEvent(new Event("theme"));
  try {
    localStorage.theme = root.dataset.theme;
  } catch {} // storage is switched off, so the choice lasts for this page
};

const watcher = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const fewColumns = target.querySelector("tr")?.cells.length <= 3 && !target.closest(".output");
    if (fewColumns && target.scrollWidth > target.clientWidth) requestAnimationFrame(() => target.classList.add("stacked"));
  }
  const wide = entries.map(({ target }) => target.scrollWidth > target.clientWidth);
  entries.forEach(({ target }, i) => (wide[i] ? (target.tabIndex = 0) : target.removeAttribute("tabindex")));
});
document.fonts.ready.then(() => document.querySelectorAll("pre, .scrolls, .formula").forEach((e) => watcher.observe(e)));

// Demos change the page's height, so a link to a place on it is followed again.
const from = scrollY;
await Promise.all([...document.querySelectorAll("[data-demo]")].map(mount));
if (performance.getEntriesByType("navigation")[0]?.type == "navigate" && (!from || from == scrollY)) {
  document.querySelector(":target")?.scrollIntoView();
}
root.classList.add("ready");
