// One panel of a demo. Words are HTML, so that they wrap and stay sharp; the rest is a canvas.
import { label, make } from "./elements.js";
import { ticks, written } from "./ticks.js";

const MARGIN = { left: 42, right: 14, top: 8, bottom: 22 };
const FONT = "13px system-ui, sans-serif";

export class Plot {
  ghosts = [];

  constructor(panel, pen, redraw) {
    Object.assign(this, { panel, pen });
    const [x, y] = panel.axes;
    this.canvas = make("canvas", { role: "img" });
    this.tip = make("div", { className: "tip", hidden: true });
    this.legend = make("div", { className: "legend" });
    this.notes = panel.backdrop.filter((shape) => shape.text).map((shape) => [shape, label(shape.text, "note")]);
    this.area = make("div", { className: "area" }, this.canvas, ...this.notes.map(([, note]) => note), this.tip);
    this.element = make("div", { className: panel.equal ? "plot equal" : "plot" },
      label(panel.title, "title"), this.legend, label(y.label, "ylabel"), this.area, label(x.label, "xlabel"));
    for (const [key, [start, stop]] of [["--rows", panel.rows], ["--columns", panel.columns]]) {
      this.element.style.setProperty(key, `${start + 1} / ${stop + 1}`);
    }
    this.canvas.onpointermove = this.canvas.onpointerdown = (event) => this.point(event.offsetX, event.offsetY);
    this.canvas.onpointerleave = (event) => (this.tip.hidden ||= event.pointerType == "mouse");
    new ResizeObserver(([{ contentRect }]) => {
      this.size = [contentRect.width, contentRect.height];
      redraw();
    }).observe(this.area);
  }

  // The room that the ticks of y need. A column of panels shares the largest, to stay in line.
  leftMargin({ view }) {
    const context = this.canvas.getContext("2d");
    context.font = FONT;
    const room = Math.max(3, ((this.size?.[1] ?? 0) - MARGIN.top - MARGIN.bottom) / 30);
    this.yTicks = ticks(this.panel.axes[1], view[1], Math.min(room, this.panel.equal ? 6 : 9));
    return Math.max(MARGIN.left, ...this.yTicks.map(([, text]) => context.measureText(text).width + 9));
  }

  fit(view, left) {
    let [width, height] = [this.size[0] - left - MARGIN.right, this.size[1] - MARGIN.top - MARGIN.bottom];
    if (this.panel.equal) {
      const shape = Math.abs((view[0][1] - view[0][0]) / (view[1][1] - view[1][0]));
      this.element.style.setProperty("--tall", `${Math.ceil(width / shape) + MARGIN.top + MARGIN.bottom}px`);
      [width, height] = [Math.min(width, height * shape), Math.min(height, width / shape)];
    }
    const bottom = this.size[1] - MARGIN.bottom;
    this.box = [left, bottom - height, width, height];
    const [origins, lengths] = [[left, bottom], [width, -height]];
    this.scales = this.panel.axes.map(({ log }, i) => {
      const warp = log ? Math.log : (value) => value;
      const [low, high] = view[i].map(warp);
      return (value, fixed) => origins[i] + lengths[i] * (fixed ? value : (warp(value) - low) / (high - low));
    });
  }

  pixels({ x, y, fixed = [] }) {
    return [x, y].map((values, i) => new Float64Array(values).map((value) => this.scales[i](value, fixed[i])));
  }

  paint(shown, left) {
    if (!this.size?.[0]) return;
    this.curves = shown.curves;
    this.tip.hidden = true;
    this.writeLegend();
    this.fit(shown.view, left);
    const [width, height] = this.size.map((length) => Math.round(length * devicePixelRatio));
    if (this.canvas.width != width || this.canvas.height != height) Object.assign(this.canvas, { width, height });
    const context = this.canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, ...this.size);
    const marks = [ticks(this.panel.axes[0], shown.view[0], Math.max(3, Math.min(10, this.box[2] / 48))), this.yTicks];
    const drawAll = (curves, fade) => curves.forEach((c) => this.pen.draw(context, ...this.pixels(c), c.look, fade));
    const shapes = this.panel.backdrop.filter((shape) => !("text" in shape));

    context.save();
    context.beginPath();
    context.rect(...this.box);
    context.clip();
    drawAll(shapes.filter((shape) => shape.look.fill));
    this.paintGrid(context, marks);
    drawAll(shapes.filter((shape) => !shape.look.fill));
    drawAll(this.ghosts, 0.3);
    drawAll(this.curves);
    context.restore();
    this.paintAxes(context, marks);
    this.placeNotes();
  }

  paintGrid(context, marks) {
    const [left, top, width, height] = this.box;
    const look = { color: "#E4E4E4", linewidth: 0.8 };
    marks.forEach((along, i) => {
      for (const [value] of this.panel.axes[i].grid ? along : []) {
        const at = Math.round(this.scales[i](value)) + 0.5;
        this.pen.draw(context, i ? [left, left + width] : [at, at], i ? [at, at] : [top, top + height], look);
      }
    });
  }

  paintAxes(context, [xTicks, yTicks]) {
    const [left, top, width, height] = this.box;
    const bottom = top + height;
    this.pen.draw(context, [left, left, left + width], [top, bottom, bottom], { color: "#333333", linewidth: 0.8 });
    Object.assign(context, { font: FONT, fillStyle: this.pen.colour("#222222"), textBaseline: "middle" });
    context.textAlign = "center";
    let taken = -Infinity;
    for (const [value, text] of xTicks) {
      const [at, half] = [this.scales[0](value), context.measureText(text).width / 2];
      context.fillRect(at - 0.5, bottom, 1, 4);
      if (Math.abs(at - taken) < half + 3) continue;
      context.fillText(text, Math.min(at, this.size[0] - half), bottom + 14);
      taken = at + half;
    }
    context.textAlign = "right";
    for (const [value, text] of yTicks) {
      context.fillRect(left - 4, this.scales[1](value) - 0.5, 4, 1);
      context.fillText(text, left - 7, this.scales[1](value));
    }
  }

  placeNotes() {
    const back = { left: 0, top: 0, center: -50, center_baseline: -50, right: -100, bottom: -100, baseline: -80 };
    for (const [shape, note] of this.notes) {
      const [[x], [y]] = this.pixels(shape);
      note.hidden = !(x >= 0 && x <= this.size[0] && y >= 0 && y <= this.size[1]);
      Object.assign(note.style, {
        left: `${x + 1.4 * shape.shift[0]}px`,
        top: `${y - 1.4 * shape.shift[1]}px`,
        translate: shape.align.map((side) => `${back[side]}%`).join(" "),
        color: this.pen.colour(shape.look.color),
      });
    }
  }

  writeLegend() {
    const named = [...this.panel.backdrop, ...this.curves].filter((curve) => curve.label);
    const key = JSON.stringify([document.documentElement.dataset.theme, named.map((c) => [c.label, c.look])]);
    if (key == this.legendKey) return;
    this.legendKey = key;
    this.legend.replaceChildren(...named.map(({ label: text, look }) => {
      const sample = make("canvas", { width: 52, height: 32, ariaHidden: "true" });
      const context = sample.getContext("2d");
      context.scale(2, 2);
      if (look.fill) this.pen.draw(context, [1, 25, 25, 1], [3, 3, 13, 13], look);
      else this.pen.draw(context, [0, 26], [8, 8], { ...look, marker: "none" });
      const markersize = Math.min(9, look.markersize ?? this.pen.usual.markersize);
      this.pen.draw(context, [13], [8], { ...look, linestyle: "none", markersize });
      return make("span", {}, sample, label(text));
    }));
    const [x, y] = this.panel.axes.map((axis) => axis.label);
    const words = [this.panel.title, y && x ? `${y} against ${x}` : y || x, named.map((c) => c.label).join(", ")];
    this.canvas.ariaLabel = `Plot: ${words.filter(Boolean).join("; ").replace(/[$\\]/g, "")}`;
  }

  // Show the values of the point that is nearest to the pointer.
  point(px, py) {
    let best = { distance: 60 };
    const backdrop = this.panel.backdrop.filter((s) => !s.text && !s.look.fill && !s.fixed.includes(true));
    for (const curve of this.curves ? [...backdrop, ...this.curves] : []) {
      const [xs, ys] = this.pixels(curve);
      xs.forEach((x, i) => {
        const distance = Math.hypot(x - px, ys[i] - py);
        if (distance < best.distance) best = { distance, curve, i, x, y: ys[i] };
      });
    }
    this.tip.hidden = !best.curve;
    if (!best.curve) return;
    const { curve, i, x, y } = best;
    const values = `${written(curve.x[i], 4)}, ${written(curve.y[i], 4)}`;
    this.tip.replaceChildren(label(curve.label ? `${curve.label}\n${values}` : values));
    Object.assign(this.tip.style, { left: `${x}px`, top: `${y}px` });
    this.tip.style.setProperty("--back", `${(-100 * x) / this.size[0]}%`);
  }
}
