// Draws one curve or shape on a canvas, from the names that matplotlib gives to a line's look.
const POINT = 100 / 72;
const FAR = 1e5; // pixels. Canvas drops or crawls along a line that goes much further
const SHORT = { c: "color", ls: "linestyle", lw: "linewidth", ms: "markersize", mew: "markeredgewidth",
  mfc: "markerfacecolor", mec: "markeredgecolor" };
const KNOWN = new Set([...Object.values(SHORT), "alpha", "drawstyle", "fill", "marker", "zorder"]);
const LETTERS = { k: "black", w: "white", r: "red", g: "green", b: "blue", none: "transparent" };
const DASHES = { "-": [], solid: [], "--": [3.7, 1.6], dashed: [3.7, 1.6], ":": [1, 1.65],
  dotted: [1, 1.65], "-.": [6.4, 1.6, 1, 1.6], dashdot: [6.4, 1.6, 1, 1.6] };
const STAR = Array.from({ length: 10 }, (_, i) =>
  [Math.sin, (a) => -Math.cos(a)].map((f) => f((i * Math.PI) / 5) * (i % 2 ? 0.38 : 1)));
// Each marker is a list of outlines, or the radius of a circle.
const MARKERS = {
  o: 1, ".": 0.5, "*": [STAR],
  x: [[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]], "+": [[[-1, 0], [1, 0]], [[0, -1], [0, 1]]],
  _: [[[-1, 0], [1, 0]]], "|": [[[0, -1], [0, 1]]],
  s: [[[-1, -1], [1, -1], [1, 1], [-1, 1]]], D: [[[0, -1.4], [1.4, 0], [0, 1.4], [-1.4, 0]]],
  "^": [[[0, -1], [1, 1], [-1, 1]]], v: [[[0, 1], [1, -1], [-1, -1]]],
};
const none = (value) => !value || /^(none| )$/i.test(value);
const tester = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
const darkened = new Map();

function known(table, key, what) {
  if (!(key in table)) throw new Error(`The website cannot draw the ${what} ${key}.`);
  return table[key];
}

// On a dark page, greys and pale tints swap light for dark, and colours grow lighter.
function onDark(colour) {
  if (!darkened.has(colour)) {
    tester.clearRect(0, 0, 1, 1);
    tester.fillStyle = colour;
    tester.fillRect(0, 0, 1, 1);
    const [r, g, b, a] = tester.getImageData(0, 0, 1, 1).data;
    const [low, high] = [Math.min(r, g, b), Math.max(r, g, b)];
    const shift = high - low < 40 ? 240 - 0.84 * (low + high) / 2 - (low + high) / 2 : Math.max(0, 45 - low);
    darkened.set(colour, `rgba(${r + shift}, ${g + shift}, ${b + shift}, ${a / 255})`);
  }
  return darkened.get(colour);
}

export class Pen {
  constructor({ palette, look }) {
    Object.assign(this, { palette, usual: { linestyle: "-", markeredgewidth: 1, ...look } });
  }

  colour(name) {
    const number = /^C(\d+)$/.exec(name);
    const css = number ? this.palette[number[1] % this.palette.length] : LETTERS[name] ?? name;
    if (!CSS.supports("color", css)) throw new Error(`The website cannot draw the colour ${name}.`);
    return document.documentElement.dataset.theme == "dark" ? onDark(css) : css;
  }

  // x and y are in pixels, with NaN for a gap.
  draw(context, x, y, given, fade = 1) {
    const look = { ...this.usual };
    for (const [key, value] of Object.entries(given)) {
      if (!KNOWN.has(SHORT[key] ?? key)) throw new Error(`The website cannot draw a line's ${key}.`);
      look[SHORT[key] ?? key] = value;
    }
    context.globalAlpha = (look.alpha ?? 1) * fade;
    context.strokeStyle = this.colour(look.color);
    context.lineJoin = "round";
    if (look.fill || !none(look.linestyle)) this.line(context, x, y, look);
    if (!none(look.marker)) this.markers(context, x, y, look);
    context.globalAlpha = 1;
    context.setLineDash([]);
  }

  line(context, x, y, look) {
    const shares = { default: null, "steps-post": 1, "steps-mid": 0.5, "steps-pre": 0, steps: 0 };
    const step = known(shares, look.drawstyle ?? "default", "style");
    const near = (value) => Math.max(-FAR, Math.min(FAR, value));
    context.beginPath();
    for (let i = 0, down = false; i < x.length; i++) {
      if (!Number.isFinite(x[i] + y[i])) { down = false; continue; }
      if (down && step !== null) {
        const corner = near(x[i - 1] + step * (x[i] - x[i - 1]));
        context.lineTo(corner, near(y[i - 1]));
        context.lineTo(corner, near(y[i]));
      }
      context[down ? "lineTo" : "moveTo"](near(x[i]), near(y[i]));
      down = true;
    }
    if (look.fill) {
      context.closePath();
      context.fillStyle = this.colour(look.fill);
      context.fill();
    }
    if (!look.linewidth || none(look.linestyle)) return;
    context.lineWidth = look.linewidth * POINT * 0.9;
    context.setLineDash(known(DASHES, look.linestyle, "style").map((d) => d * context.lineWidth));
    context.stroke();
    context.setLineDash([]);
  }

  markers(context, x, y, look) {
    const shape = known(MARKERS, look.marker, "marker");
    const size = (look.markersize * POINT) / 2;
    context.fillStyle = this.colour(look.markerfacecolor ?? look.color);
    context.strokeStyle = this.colour(look.markeredgecolor ?? look.color);
    context.lineWidth = look.markeredgewidth * POINT;
    for (let i = 0; i < x.length; i++) {
      if (!(Math.abs(x[i]) + Math.abs(y[i]) < FAR)) continue;
      context.beginPath();
      if (!shape.length) context.arc(x[i], y[i], shape * size, 0, 2 * Math.PI);
      for (const outline of shape.length ? shape : []) {
        outline.forEach(([u, v], k) => context[k ? "lineTo" : "moveTo"](x[i] + u * size, y[i] + v * size));
        context.closePath();
      }
      context.fill();
      if (look.markeredgewidth) context.stroke();
    }
  }
}
