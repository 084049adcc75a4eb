// A live demo: controls, buttons, panels and read-out. Presets are stored; the rest asks Python.
import { make } from "./elements.js";
import { Pen } from "./pen.js";
import { Plot } from "./plot.js";
import * as python from "./python.js";

function control(about, change) {
  const name = make("span", {}, about.label);
  if (about.kind == "choice") {
    const input = make("select", {}, ...about.options.map((text) => make("option", {}, text)));
    input.oninput = () => change(input.selectedIndex);
    return { row: make("label", {}, name, input), input, show: (value) => (input.selectedIndex = value) };
  }
  if (about.kind == "toggle") {
    const input = make("input", { type: "checkbox", oninput: () => change(input.checked) });
    return { row: make("label", {}, name, input), input, show: (value) => (input.checked = value) };
  }
  // The handle counts steps, so that rounding cannot put the last one out of reach.
  const { min, max, step } = about;
  const log = about.kind == "log";
  const input = make("input", { type: "range", max: Math.floor((max - min) / step + 1e-6) });
  const figure = make("span", { className: "value", ariaHidden: "true" });
  const digits = Number(about.readout_format.match(/\d+/)?.[0] ?? 0);
  input.oninput = () => {
    const place = Number((min + step * input.valueAsNumber).toFixed(12));
    change(log ? 10 ** place : place);
  };
  const show = (value) => {
    input.value = Math.round(((log ? Math.log10(value) : value) - min) / step);
    figure.textContent = input.ariaValueText = log ? Number(value.toPrecision(digits)) : value.toFixed(digits);
  };
  return { row: make("label", {}, name, input, figure), input, show };
}

class Demo {
  turn = 0; // counts presets, so that an answer to an earlier move is dropped
  pictures = 0;

  constructor(element, about) {
    Object.assign(this, { element, about });
    this.controls = Object.fromEntries(Object.entries(about.controls).map(([key, its]) =>
      [key, control(its, (value) => this.move({ [key]: value }))]));
    for (const { input } of Object.values(this.controls)) {
      input.disabled = !about.live;
      if (about.live) input.onpointerdown = () => this.running || this.move({});
    }
    const pen = new Pen(about);
    this.plots = about.panels.map((panel) => new Plot(panel, pen, () => this.repaint()));
    this.hold = make("button", { title: "Keep these curves, to compare" }, "Hold");
    this.hold.onclick = () => this.setHold(this.hold.textContent == "Hold");
    const [reset, ...presets] = about.presets.map((preset) =>
      make("button", { className: "preset", onclick: () => this.jump(preset) }, preset.label));
    reset.className = "";
    reset.addEventListener("click", () => this.setHold(false));
    this.status = make("p", { className: "status", role: "status" });
    this.bar = make("progress", { hidden: true, ariaLabel: "Loading Python" });
    this.readout = make("dl", { className: "readout" });
    const picture = make("div", { className: "picture" }, ...this.plots.map((plot) => plot.element));
    const tracks = (ratios) => ratios.map((ratio) => `minmax(0, ${ratio}fr)`).join(" ");
    picture.style.cssText = `--widths: ${tracks(about.widths)}; --heights: ${tracks(about.heights)};
      --height: ${108 * about.inches}px`;
    const rows = Object.values(this.controls).map(({ row }) => row);
    element.replaceChildren(
      make("div", { className: "controls" }, ...rows, this.bar, this.status),
      make("div", { className: "buttons" }, reset, this.hold, ...presets), picture, this.readout);
    python.loading.addEventListener("progress", ({ detail: [done, total] }) => {
      if (this.bar.hidden) return;
      if (done < total) this.bar.value = done / total;
      else this.bar.removeAttribute("value");
      this.say(done < total ? `Fetching Python, ${Math.round(total / 1e6)} MB, once only …` : "Starting Python …");
    });
    addEventListener("theme", () => this.repaint());
    this.jump(about.presets[0]);
  }

  say(text, failed = false) {
    if (this.status.textContent != text) this.status.textContent = text;
    this.status.classList.toggle("failed", failed);
  }

  set(values) {
    this.values = { ...this.values, ...values };
    for (const [key, value] of Object.entries(values)) this.controls[key].show(value);
  }

  jump({ values, frame }) {
    this.turn++;
    this.wanted = false;
    this.set(values);
    this.show(frame);
  }

  // One request is out at a time. Moves that come meanwhile count as one.
  async move(values) {
    this.set(values);
    this.wanted = true;
    if (!this.running) {
      this.bar.hidden = false;
      this.element.classList.add("stale");
      if (!this.busy) this.say("Starting Python …");
    }
    if (this.busy) return;
    this.busy = true;
    while (this.wanted) {
      this.wanted = false;
      const { turn, about: { module, name } } = this;
      const frame = await python.draw({ module, name, values: this.values });
      this.running ||= !frame.error;
      if (turn == this.turn) this.show(frame);
    }
    this.busy = false;
  }

  show(frame) {
    this.bar.hidden = true;
    this.element.classList.toggle("stale", Boolean(frame.error));
    if (frame.error) return this.say(`No picture for this setting. ${frame.error}`, true);
    this.say(this.about.live ? "" : "The buttons work here. This demo's sliders need the notebook.");
    this.frame = frame;
    this.repaint();
  }

  setHold(on) {
    this.hold.textContent = on ? "Release" : "Hold";
    this.plots.forEach((plot, i) => (plot.ghosts = on ? this.frame.panels[i].curves : []));
    this.repaint();
  }

  repaint() {
    this.asked ||= requestAnimationFrame(() => {
      this.asked = 0;
      try {
        this.paint();
      } catch (error) {
        this.show({ error: error.message });
      }
    });
  }

  paint() {
    const { panels, readout } = this.frame;
    const margins = this.plots.map((plot, i) => plot.leftMargin(panels[i]));
    this.plots.forEach((plot, i) => {
      const column = margins.filter((_, k) => this.plots[k].panel.columns[0] == plot.panel.columns[0]);
      plot.paint(panels[i], Math.max(...column));
    });
    this.readout.replaceChildren(...readout.map(([name, value]) =>
      make("div", {}, make("dt", {}, name), make("dd", {}, value))));
    this.pictures += this.painted != this.frame;
    this.painted = this.frame;
  }
}

// Put the demo that an element names in place of its still picture.
export async function mount(element) {
  try {
    const response = await fetch(new URL(`../demos/${element.dataset.demo}.json`, import.meta.url));
    if (!response.ok) throw new Error(`Its file gave the status ${response.status}.`);
    const about = await response.json();
    const arrays = about.arrays.map((text) =>
      new Float32Array(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer));
    const curves = about.presets.flatMap(({ frame }) => frame.panels.flatMap((panel) => panel.curves));
    for (const curve of [...curves, ...about.panels.flatMap((panel) => panel.backdrop)]) {
      [curve.x, curve.y] = [arrays[curve.x], arrays[curve.y]];
    }
    element.demo = new Demo(element, about);
  } catch (error) {
    element.append(make("p", { className: "status failed" }, `This demo did not load. ${error.message}`));
  }
}
