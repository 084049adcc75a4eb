// The search page. Its index has one entry for each section of each page.
import { make } from "./elements.js";
import MiniSearch from "./minisearch.js";

const query = (new URLSearchParams(location.search).get("q") ?? "").trim().slice(0, 200);
const [summary, list] = ["#found", "#results"].map((id) => document.querySelector(id));
document.querySelector("main input").value = query;

function excerpt(text, terms) {
  const [at, term] = terms.map((t) => [text.toLowerCase().indexOf(t), t]).find(([i]) => i >= 0) ?? [0, ""];
  const end = at + term.length;
  return make("p", {}, at > 70 ? "… " : "", text.slice(at > 70 ? text.indexOf(" ", at - 70) + 1 : 0, at),
    make("mark", {}, text.slice(at, end)), text.slice(end, end + 130).replace(/ \S*$/, ""), " …");
}

if (query) {
  try {
    const sections = await (await fetch("search.json")).json();
    const index = new MiniSearch({ fields: ["page", "heading", "text"] });
    index.addAll(sections.map((section, id) => ({ id, ...section })));
    const found = index.search(query, { prefix: true, fuzzy: 0.15, combineWith: "AND", boost: { heading: 3, page: 2 } });
    summary.textContent = `Sections found: ${found.length}${found.length > 40 ? ". Here are the best 40" : ""}.`;
    list.append(...found.slice(0, 40).map(({ id, terms }) => {
      const { address, page, heading, text } = sections[id];
      const title = heading == page ? page : `${page} › ${heading}`;
      return make("li", {}, make("a", { href: address }, title), excerpt(text, terms));
    }));
  } catch (error) {
    summary.textContent = `The search did not load: ${error.message}`;
  }
}
