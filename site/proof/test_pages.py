"""Every page, on a phone."""

import functools
import re
from urllib.parse import unquote, urlsplit

import pytest
import visiting
from bs4 import BeautifulSoup
from visiting import BUILT, DESK, visit
from website import NPM, ROOT, pages

ADDRESSES = [page.address for page in pages.listed(solutions=False)] + ["search.html"]
AXE = """async () => {
    // KaTeX's markup is most of a page, and would be most of the time.
    for (const formula of document.querySelectorAll('.katex')) formula.textContent = 'x';
    const found = await axe.run({ resultTypes: ['violations'] });
    return found.violations.filter(v => ['serious', 'critical'].includes(v.impact))
        .map(v => `${v.id}: ${v.nodes[0].html.slice(0, 150)} ${v.nodes[0].failureSummary}`);
}"""
TOO_WIDE = """() => [...document.querySelectorAll('.formula:not(.output *)')]
    .filter(formula => formula.scrollWidth > formula.clientWidth + 1)
    .map(f => `${f.scrollWidth - f.clientWidth} px: `
        + [...f.querySelectorAll('annotation')].map(tex => tex.textContent).join(' | '))"""


@functools.cache
def parsed(path):
    """The ids on a page, and the addresses that it uses."""
    html = path.read_text(encoding="utf-8")
    tags = " ".join(re.findall(r"<(?!span)\w[^>]*>", html))
    return re.findall(r' id="(.*?)"', tags), re.findall(r' (?:href|src|action)="(.*?)"', tags)


def serious(page):
    page.evaluate((NPM / "axe-core/axe.min.js").read_text(encoding="utf-8"))
    return page.evaluate(AXE)


@pytest.fixture(scope="module")
def reader(browser, server):
    with visiting.visitor(browser, server[0]) as page:
        yield page


@pytest.mark.parametrize("address", ADDRESSES)
def test_page(reader, address):
    reader.faults.clear()
    reader.emulate_media(color_scheme=["light", "dark"][ADDRESSES.index(address) % 2])
    visit(reader, address)
    reader.evaluate("document.querySelectorAll('main details').forEach(fold => fold.open = true)")
    assert reader.locator(".failed, .demo img").count() == 0
    assert reader.evaluate("document.documentElement.scrollWidth") <= 390
    assert reader.evaluate(TOO_WIDE) == [], "Break these formulas in the notebook."
    words = reader.evaluate(
        """() => {
            const copy = document.querySelector('main').cloneNode(true);
            copy.querySelectorAll('.katex, pre, code').forEach(part => part.remove());
            return copy.textContent;
        }"""
    )
    assert not re.findall(r".{0,30}(?:\$|\\[a-zA-Z]{2}|[\ue000\ue001]).{0,30}", words)
    alts = reader.evaluate("[...document.images].map(image => image.alt)")
    assert [alt for alt in alts if len(alt.split()) < 6] == []
    assert serious(reader) == []
    assert reader.faults == []


def test_a_formula_that_does_not_fit_is_noticed(page):
    page.set_viewport_size({"width": 200, "height": 800})
    visit(page, "notebooks/11_dahlin_and_vogel_edgar.html")
    assert page.evaluate(TOO_WIDE)


def test_every_link_leads_somewhere():
    assert {p.relative_to(BUILT).as_posix() for p in BUILT.rglob("*.html")} == set(ADDRESSES)
    for path in (BUILT / address for address in ADDRESSES):
        ids, links = parsed(path)
        assert links and len(set(ids)) == len(ids), path
        for link in (link for link in map(urlsplit, links) if not link.scheme):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.is_file() and target.is_relative_to(BUILT.resolve()), (path, link)
            assert not link.fragment or unquote(link.fragment) in parsed(target)[0], (path, link)


def test_all_but_the_solutions_are_there():
    for path in [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("exercises/*.ipynb")]:
        copy = BUILT / path.relative_to(ROOT)
        assert copy.read_bytes() == path.read_bytes()
        assert path.name in parsed(copy.with_suffix(".html"))[1]
    assert not list(BUILT.rglob("solutions"))
    assert "solutions/11_dahlin_and_vogel_edgar.html" in [p.address for p in pages.listed(True)]


def test_alt_text_says_what_is_in_the_picture():
    html = (BUILT / "notebooks/01_sampling.html").read_text(encoding="utf-8")
    alts = [image["alt"] for image in BeautifulSoup(html, "html.parser").find_all("img")]
    assert any(alt.startswith("Block diagram") and "ADC; controller; DAC" in alt for alt in alts)
    assert len(set(alts)) == len(alts)


def test_the_menu_opens_on_a_phone_and_stands_open_on_a_desk(page):
    visit(page, "index.html")
    link = page.locator("#menu a", has_text="Tustin")
    assert not link.first.is_visible()
    page.get_by_role("button", name="Menu").click()
    assert serious(page) == []
    link.first.click()
    page.wait_for_url("**/notebooks/04_tustin.html")
    page.set_viewport_size(DESK)
    assert link.first.is_visible()


def test_a_fold_opens(page):
    visit(page, "notebooks/00_start_here.html")
    answer = page.locator("main details p").first
    assert not answer.is_visible()
    page.locator("main summary").first.click()
    assert answer.is_visible()


def test_the_theme_is_remembered(page):
    paper = "getComputedStyle(document.body).backgroundColor"
    visit(page, "index.html")
    assert page.evaluate(paper) == "rgb(255, 255, 255)"
    page.click("#theme-button")
    visit(page, "about.html")
    assert page.evaluate(paper) == "rgb(26, 26, 26)"


@pytest.mark.parametrize(("words", "best"), [("ringing", "11_dahlin"), ("<b>qqqq</b>", None)])
def test_search(page, words, best):
    visit(page, "docs/speed.html")
    page.get_by_role("searchbox").fill(words)
    page.keyboard.press("Enter")
    page.wait_for_selector("#found:not(:empty)")
    found = page.locator("#results a").evaluate_all("links => links.map(link => link.href)")
    assert best in found[0] if best else found == []
    assert serious(page) == []
