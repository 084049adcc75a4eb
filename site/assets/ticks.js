// Where an axis has its ticks, and how they are written.
const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export function written(value, digits = 8) {
  const rounded = Number(value.toPrecision(digits));
  const plain = rounded == 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e5);
  const text = plain ? String(rounded) : rounded.toExponential().replace(/^1e/, "e")
    .replace(/(.?)e\+?(.*)/, (_, last, power) =>
      `${last && last + "×"}10${power.replace("-", "⁻").replace(/\d/g, (d) => RAISED[d])}`);
  return text.replace("-", "−");
}

// A list of [place, text], with about `room` of them at most.
export function ticks(axis, limits, room) {
  const [low, high] = [Math.min(...limits), Math.max(...limits)];
  const slack = axis.log ? 1e-9 * low : 1e-9 * (high - low);
  const inside = ([x]) => x >= low - slack && x <= high + slack;
  const multiples = (from, to, step) => {
    const first = Math.ceil(from / step - 1e-9);
    return Array.from({ length: Math.floor(to / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
  };
  let found = axis.ticks?.filter(inside);
  if (!found && axis.log && high / low >= 10) {
    const [from, to] = [Math.log10(low), Math.log10(high)];
    const decades = multiples(Math.floor(from), to, Math.ceil((to - from) / room));
    const within = to - from < 2 ? [1, 3] : [1];
    found = decades.flatMap((power) => within.map((k) => [k * 10 ** power])).filter(inside);
  } else if (!found) {
    const least = (high - low) / room;
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * [1, 2, 5, 10].find((k) => k * decade >= least * (1 - 1e-9));
    found = multiples(low, high, step).map((x) => [x]);
  }
  return found.map(([x, text]) => [x, text ?? written(x)]);
}
