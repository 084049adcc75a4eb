// Turns a list of formulas into HTML, or into what is wrong with each.
import { text } from "node:stream/consumers";
import katex from "katex";

const typeset = (tex) => {
  try {
    return { html: katex.renderToString(tex, { strict: "ignore" }) };
  } catch (error) {
    return { error: error.message };
  }
};
console.log(JSON.stringify(JSON.parse(await text(process.stdin)).map(typeset)));
