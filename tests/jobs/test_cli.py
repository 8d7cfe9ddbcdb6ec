"""What holds for the command line as a whole."""

import signal
import subprocess
import time
from collections import defaultdict

import psutil
import typer.main
from typer.testing import CliRunner

from gustline_jobs.cli import app


def commands(group):
    for command in group.commands.values():
        yield from commands(command) if hasattr(command, "commands") else [command]


def test_every_option_is_explained_and_takes_the_same_kind_of_value_everywhere():
    kinds = defaultdict(set)
    for command in commands(typer.main.get_command(app)):
        for option in command.params:
            assert option.help, (command.name, option.name)
            kinds[option.opts[0]].add(option.metavar)
    assert {name: each for name, each in kinds.items() if len(each) > 1} == {"--output": {"FILE", "DIR"}}


def test_the_help_cuts_no_command_short():
    for words in (["--help"], ["export", "--help"]):
        lines = CliRunner().invoke(app, words, terminal_width=78).output.splitlines()
        assert not [line for line in lines[1:] if line.endswith("...")]


def test_a_look_up_shows_times_in_the_zone_asked_for(empty):
    query = "select timestamptz '2024-07-01 12:00:00Z' as noon"
    shown = CliRunner().invoke(app, ["-C", str(empty.root), "sql", query, "--timezone", "UTC+8"]).output
    assert "2024-07-01 20:00+08:00" in shown


def test_ctrl_c_ends_a_long_query(empty):
    def heed_ctrl_c():  # a test run in the background would pass on its deafness
        signal.signal(signal.SIGINT, signal.default_int_handler)

    command = empty.command("sql", "select count(*) from range(100_000_000_000) where hash(range) = 1")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as process:
        try:
            while process.poll() is None and psutil.Process(process.pid).cpu_times().user < 1.5:
                time.sleep(0.05)
            process.send_signal(signal.SIGINT)
            assert (process.communicate(timeout=30)[1], process.returncode) == ("", 130)
        finally:
            process.kill()
