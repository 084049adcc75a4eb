// Making HTML. Text stays text, but for $maths$ in a label.
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

let katex;

export function label(text, className = "") {
  const parts = text.split(/\$(.+?)\$/).map((part, i) => {
    if (i % 2 == 0) return part;
    const span = make("span", {}, part);
    katex ??= import("./katex/katex.js");
    katex.then(({ render }) => render(part, span));
    return span;
  });
  return make("span", { className }, ...parts);
}
