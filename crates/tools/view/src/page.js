// @ts-check
"use strict";

/** @type {(selector: string) => HTMLElement[]} */
const all = (selector) => [...document.querySelectorAll(selector)].map((found) => /** @type {HTMLElement} */ (found));
const [source, count] = ["#source", "#count"].map((selector) => all(selector)[0]);
const [steps, tabs, panels] = ["#steps li", "[role=tab]", ".panel"].map(all);
const text = source.textContent ?? "";
const now = { step: 0, stage: 0, scale: 1 };

/** @type {(wanted: number, low: number, high: number) => number} */
const within = (wanted, low, high) => Math.max(low, Math.min(high, wanted));

/** @param {number} wanted */
function showStep(wanted) {
  now.step = within(wanted, 0, steps.length - 1);
  const step = steps[now.step];
  const [from, to] = [Number(step.dataset.from), Number(step.dataset.to)];
  const mark = document.createElement("mark");
  mark.textContent = text.slice(from, to);
  source.replaceChildren(text.slice(0, from), mark, text.slice(to));
  all(".current").forEach((old) => old.classList.remove("current"));
  const node = step.dataset.node ? document.getElementById(step.dataset.node) : null;
  step.classList.add("current");
  node?.classList.add("current");
  step.scrollIntoView({ block: "center" });
  node?.scrollIntoView({ block: "nearest", inline: "nearest" });
  if (to > from) mark.scrollIntoView({ block: "nearest" });
  count.textContent = `step ${now.step + 1} of ${steps.length}`;
}

/** @param {number} wanted */
function showStage(wanted) {
  now.stage = (wanted + tabs.length) % tabs.length;
  tabs.forEach((tab, index) => tab.setAttribute("aria-selected", String(index === now.stage)));
  panels.forEach((panel, index) => (panel.hidden = index !== now.stage));
  resize(now.scale);
}

/**
 * The picture fills its panel, unless that would make it too small to read.
 * @param {number} scale
 */
function resize(scale) {
  now.scale = within(scale, 0.5, 3);
  document.documentElement.style.setProperty("--scale", String(now.scale));
  const picture = document.querySelector("svg");
  if (!picture || panels[0].hidden) return;
  const { width, height } = picture.viewBox.baseVal;
  const fit = Math.min((panels[0].offsetWidth - 20) / width, (panels[0].offsetHeight - 8) / height);
  const factor = within(fit, 0.7, 1.8) * now.scale;
  Object.assign(picture.style, { width: `${width * factor}px`, height: `${height * factor}px` });
}

/** @type {[string[], () => void][]} */
const actions = [
  [["ArrowRight", "ArrowDown", "PageDown", " "], () => showStep(now.step + 1)],
  [["ArrowLeft", "ArrowUp", "PageUp"], () => showStep(now.step - 1)],
  [["Home"], () => showStep(0)],
  [["End"], () => showStep(steps.length - 1)],
  [["]"], () => showStage(now.stage + 1)],
  [["["], () => showStage(now.stage - 1)],
  [["+", "="], () => resize(now.scale * 1.1)],
  [["-"], () => resize(now.scale / 1.1)],
];

document.addEventListener("keydown", (event) => {
  const action = actions.find(([keys]) => keys.includes(event.key));
  if (!action || event.metaKey || event.ctrlKey !== event.altKey) return;
  event.preventDefault();
  action[1]();
});
window.addEventListener("resize", () => resize(now.scale));
steps.forEach((step, index) => step.addEventListener("click", () => showStep(index)));
tabs.forEach((tab, index) => tab.addEventListener("click", () => showStage(index)));
all("#back")[0].addEventListener("click", () => showStep(now.step - 1));
all("#on")[0].addEventListener("click", () => showStep(now.step + 1));
showStage(0);
showStep(0);
