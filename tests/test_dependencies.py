import tomllib

import pytest
from packaging.requirements import Requirement

import run
from tests.helpers import ROOT

COMPUTERS = {
    "linux": ("linux", "x86_64"),
    "windows": ("win32", "AMD64"),
    "apple silicon": ("darwin", "arm64"),
    "intel mac": ("darwin", "x86_64"),
}


def wanted_on(computer, lines):
    system, machine = COMPUTERS[computer]
    place = {
        "sys_platform": system,
        "platform_machine": machine,
        "python_version": "3.12",
        "python_full_version": "3.12.0",
    }
    return {own.name: own.specifier for own in map(Requirement, lines) if not own.marker or own.marker.evaluate(place)}


@pytest.mark.parametrize("computer", COMPUTERS)
def test_every_dependency_is_pinned_within_its_range(computer):
    lines = [line for line in (ROOT / "requirements.txt").read_text().splitlines() if "==" in line]
    pins = {name: next(iter(pin)).version for name, pin in wanted_on(computer, lines).items()}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for name, versions in wanted_on(computer, declared).items():
        assert pins[name] in versions, name
    # The last release with a wheel for Intel Macs.
    assert pins["llvmlite"].startswith("0.45.") == (computer == "intel mac")


@pytest.mark.parametrize(
    ("said", "cure"),
    [
        ("ERROR: No matching distribution found for llvmlite==0.50.0", "no build for this computer"),
        ("NewConnectionError('...')\nERROR: No matching distribution found for altair", "network connection"),
        ("SSLError(CERTIFICATE_VERIFY_FAILED)\nERROR: No matching distribution found", "certificate"),
    ],
)
def test_a_failed_install_shows_pips_cause(said, cure):
    message = run.install_failure(said)
    assert said in message
    assert cure in message
