"""Pages as a browser sees them."""

import json
import os
import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import pytest

from helpers import ROOT, scons

RECIPE = """
from demultiple.proj import *
Fetch("absent.bin")
Flow("ramp", None, "math n1=4 n2=5 output=x1+10*x2")
Flow("unrelated", None, "spike n1=1")
Result("ramp", "grey title='<b>&'")
End()
"""
TEXT = r"""
# R&D <b>at</b> $5 or $6

The mean $\bar x < \text{<img src=x>}$.

![A <i>ramp</i>](Fig/ramp.png)

::: needs absent.bin
![Never made](Fig/absent.png) {{ absent }}
:::
"""
# Added to a copy of a page, this reports what the browser made of it.
PROBE = """<script>onload = () => {
  const all = selector => [...document.querySelectorAll(selector)];
  all("details").forEach(each => each.open = true);
  document.body.textContent = JSON.stringify({
    title: document.title,
    text: document.body.innerText,
    images: all("img").map(each => each.naturalWidth),
    addresses: all("[href], [src]").map(each => each.href || each.src),
    ids: all("[id]").map(each => each.id),
    formulas: all("math").map(each => each.getBoundingClientRect().width),
    markup: all("b, i").length,
  });
}</script>"""


def seen(page):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        pytest.skip("needs Chromium")
    copy = page.with_name("probed.html")
    copy.write_text(page.read_text() + PROBE)
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync user-data-dir=profile dump-dom"
    flags += " no-sandbox" * (os.geteuid() == 0)
    offline = "--host-resolver-rules=MAP * ~NOTFOUND"
    command = [browser, *(f"--{flag}" for flag in flags.split()), offline, copy.resolve().as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    return json.loads(unescape(re.search(r"<body>(.*)</body>", dom, re.S)[1]))


@pytest.fixture
def book():
    for name in "SConstruct", "SConscript":
        shutil.copy(ROOT / name, name)
    for chapter in "tour", "other":
        Path("book", chapter).mkdir(parents=True)
        Path("book", chapter, "SConstruct").write_text(RECIPE)
        Path("book", chapter, "text.md").write_text(TEXT)
    done = scons(".", "book")
    assert done.returncode == 0, done.stderr
    assert "other was built without absent.bin" in done.stdout
    return Path("build/html")


@pytest.mark.parametrize("name", ["index.html", "other.html"])
def test_a_page_is_whole_offline_and_keeps_text_as_text(book, name):
    page = seen(book / name)
    assert page["title"] == "R&D <b>at</b> $5 or $6"
    assert page["markup"] == 0
    assert [width > 0 for width in page["images"] + page["formulas"]] == [True, True]
    for address in set(page["addresses"]) - {"data:,"}:
        file, _, anchor = address.partition("#")
        assert file.startswith("file://")
        assert Path(file.removeprefix("file://")).is_file()
        assert not anchor or anchor in page["ids"]
    assert "Left out, because absent.bin is missing" in page["text"]
    assert "math n1=4 n2=5 output='x1+10*x2'" in page["text"]
    assert "Evaluate an expression at every sample" in page["text"], "the program's source"
    assert "unrelated" not in page["text"]


def test_the_front_page_lists_what_is_built_and_goes_with_it(book):
    contents = r'<h1>Contents</h1>|href="other.html"'
    assert len(re.findall(contents, (book / "index.html").read_text())) == 2
    scons(".", "-c", "other")
    assert not re.search(contents, (book / "index.html").read_text())
    scons(".", "-c")
    assert not (book / "index.html").exists()


def test_a_paper_on_its_own_opens_with_its_title_and_ends_with_its_claims(paper):
    page = Path("build/html/index.html").read_text()
    assert page.index("<h1>A wave") < page.index("The noise is weak")


def test_a_page_shows_the_programs_behind_its_numbers_too(paper):
    programs = re.findall(r'id="program-(\w+)"', Path("build/html/index.html").read_text())
    assert {"snr", "scale"} <= set(programs), "one scores a claim, and the text quotes the other"
    assert "spike" not in programs, "the page shows nothing that it made"
