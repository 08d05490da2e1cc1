import re
import subprocess
import sys

import pytest
from helpers import ROOT

import superellipse_tracker

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_reference_is_current():
    generated = subprocess.check_output([sys.executable, ROOT / "dev" / "reference.py"], text=True)
    assert (ROOT / "docs" / "reference.md").read_text() == generated, "run `make docs`"


def test_the_python_example_prints_what_the_page_says(capsys):
    page = (ROOT / "docs" / "python.md").read_text()
    example, printed = re.findall(r"```(?:python|text)\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out == printed
    assert all(f"`{name}" in page for name in superellipse_tracker.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_ros_package_has_the_python_packages_version():
    assert f"<version>{superellipse_tracker.__version__}</version>" in (ROOT / "package.xml").read_text()
