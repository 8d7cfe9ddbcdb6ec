"""What can be checked of docker/ without a Docker engine."""

import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def test_the_image_gets_all_that_the_wheel_needs_and_does_not_run_as_root():
    shipped = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    allowed = (ROOT / "docker/Dockerfile.dockerignore").read_text().splitlines()
    assert {f"!{Path(part).parts[0]}" for part in shipped["only-include"]} <= set(allowed)
    assert "\nUSER 1000\n" in (ROOT / "docker/Dockerfile").read_text().rpartition("\nFROM ")[2]


def test_no_password_has_a_default():
    services = yaml.safe_load((ROOT / "docker/compose.yaml").read_text())["services"].values()
    passwords = [value for each in services for name, value in each["environment"].items() if "PASSWORD" in name]
    assert len(passwords) == 3
    assert all(value.startswith("${") and ":?" in value for value in passwords)
