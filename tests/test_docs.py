"""The programs of today's manual and of the released one run, and the manual's links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INTERPRETERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def programs(pages):
    """A page's blocks in one language are one program, since each builds on those above it."""
    return {
        (name, language): blocks
        for name, text in pages
        for language in INTERPRETERS
        if (blocks := re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    }


def released_pages():
    _, *sections = re.split(r"^## ", (ROOT / "tests" / "released_manual.md").read_text(), flags=re.MULTILINE)
    return [section.split("\n", 1) for section in sections]


def cases(programs):
    """Each shell command starts a process, so only the README's are in the quick suite."""
    for (name, language), blocks in programs.items():
        marks = [pytest.mark.slow] if language == "sh" and name != "README.md" else []
        yield pytest.param(language, "".join(blocks), id=f"{name}-{language}", marks=marks)


TODAY = programs((page.name, page.read_text()) for page in PAGES)
# A released program with which today's page still begins is run as part of that page.
RELEASED = {
    key: blocks
    for key, blocks in programs(released_pages()).items()
    if not "".join(TODAY.get(key, ())).startswith("".join(blocks))
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("MARKET_ENGINE_DB", raising=False)
    return lambda language, program: subprocess.run(
        [*INTERPRETERS[language], program], cwd=tmp_path, capture_output=True, text=True
    )


@pytest.mark.parametrize(("language", "program"), list(cases(TODAY)))
def test_a_pages_blocks_run_from_top_to_bottom(run, language, program):
    done = run(language, program)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("language", "program"), list(cases(RELEASED)))
def test_the_released_manuals_programs_still_run(run, language, program):
    done = run(language, program)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    for name, anchor in targets:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
