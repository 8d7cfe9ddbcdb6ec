"""Runs the commands that head each file in examples/, without shaping."""

import shlex
from pathlib import Path

from gustline.settings import read_settings
from gustline.settings.sources import Source
from gustline_jobs.loading.ingest import ingest

EXAMPLES = Path(__file__).parents[2] / "examples"


def commands(example):
    lines = (EXAMPLES / f"{example}.toml").read_text("utf-8").splitlines()
    return [shlex.split(line)[3:] for line in lines if line.startswith("#   gustline ingest ")]


def run_example(warehouse, example, data):
    """Yields each load."""
    sources = read_settings(EXAMPLES / f"{example}.toml").sources
    for kind, *words in commands(example):
        option, value = words[:2] if words[0].startswith("--") else (None, None)
        mapping = Source(site=value) if option == "--site" else sources[value] if option == "--source" else Source()
        if option == "--set":
            mapping = Source(constants=dict([value.split("=")]))
        files = [data / word.removeprefix("DATA/") for word in words if word.startswith("DATA/")]
        yield from ingest(warehouse, kind, files, mapping=mapping, shape=False)
