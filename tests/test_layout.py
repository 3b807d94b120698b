import re
import tomllib

from packaging.requirements import Requirement

from tests.helpers import ROOT


def importers(pattern):
    sources = (ROOT / "hailchi").rglob("*.py")
    return {
        path.relative_to(ROOT).parts[1]
        for path in sources
        if re.search(rf"(?m)^\s*(from|import) {pattern}", path.read_text("utf-8"))
    }


def test_only_the_ui_and_its_launcher_import_streamlit():
    assert importers("streamlit") == {"ui", "commands.py"}


def test_the_model_stands_alone():
    assert "model" not in importers(r"hailchi\.(?!model)")


def test_every_dependency_is_pinned_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "requirements.txt").read_text().splitlines() if "==" in line]
    for wanted in map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]):
        versions = [next(iter(pin.specifier)).version for pin in pins if pin.name == wanted.name]
        assert versions and all(version in wanted.specifier for version in versions), wanted
