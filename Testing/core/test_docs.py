"""The manual stays true. Examples for Slicer's console are run by the tests of the panels."""

import ast
import re
import shlex
from pathlib import Path

import pytest

import lpdssrep
from lpdssrep.cli.program import build_parser

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples_in(page):
    return re.findall(r"^```python\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


PLAIN_PYTHON = [page for page in PAGES if examples_in(page) and "slicer." not in "".join(examples_in(page))]


@pytest.mark.parametrize("page", PLAIN_PYTHON, ids=lambda page: page.name)
@pytest.mark.usefixtures("no_workers", "template_of_four")
def test_the_examples_run(page, tmp_path, monkeypatch, capsys, request):
    if page.name == "study.md":
        request.getfixturevalue("no_report")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples_in(page)), {})
    assert capsys.readouterr().out


def test_the_commands_are_understood():
    lines = [line for page in PAGES for line in text_of(page).splitlines() if re.match(r"lpdssrep [a-z]", line)]
    assert lines
    for line in lines:
        assert build_parser().parse_args(shlex.split(line, comments=True)[1:]).run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE) if anchor and target.exists() else []
        anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
        if not target.exists() or (anchor and anchor not in anchors):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_troubleshooting_quotes_real_messages():
    sources = (ast.parse(text_of(path)) for path in ROOT.glob("LPDSSRep*/**/*.py"))
    texts = "\n".join(str(node.value) for tree in sources for node in ast.walk(tree) if isinstance(node, ast.Constant))
    headings = re.findall(r"^### (.*)", text_of(ROOT / "docs/troubleshooting.md"), re.MULTILINE)
    assert [heading for heading in headings if heading not in texts] == []


def test_every_public_name_is_documented():
    manual = "".join(map(text_of, PAGES))
    names = {*lpdssrep.__all__, *lpdssrep.samples.__all__} - {"__version__"}
    assert sorted(name for name in names if not re.search(rf"[`.]{name}\b", manual)) == []
