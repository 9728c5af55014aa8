"""What `comrie run` shows."""

import os
import pty
import re
import subprocess
import termios
from contextlib import suppress

from workspaces import COMRIE, edit, run


def test_a_build_prints_its_summary_alone_and_logs_the_rest(first_build):
    root, done = first_build
    verdict, report = done.stdout.splitlines()
    assert "1 error to decide" in verdict and report == "The report is reports/index.html"
    [log] = root.glob(".snakemake/log/*.log")
    assert "Building DAG" in log.read_text() and "12 of 12 steps" in log.read_text()


def test_a_terminal_gets_one_bar(unbuilt):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    shown = b""
    with subprocess.Popen([*COMRIE, "run", "--cores", "1"], cwd=unbuilt, stdout=terminal, stderr=terminal):
        os.close(terminal)
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    bar, _ = shown.decode().split("Not yet fit")
    assert "\n" not in bar
    assert {"0", "11"} <= set(re.findall(r"(\d+)/12 jobs", bar)) and "validate lone" in bar


def test_verbose_shows_snakemakes_messages(built):
    assert "Building DAG" in run(built, "--verbose").stdout
    assert run(built).stdout.splitlines()[0].startswith("Nothing to be done")


def test_a_failure_is_told_once_with_the_log(built):
    edit(built / "raw/lone/source.toml", "label =", "lable =")
    cause, log = run(built, status=2).stdout.splitlines()
    assert cause.startswith("raw/lone/source.toml:13: ")
    assert "Error in rule transcribe" in (built / log.removeprefix("The log is ")).read_text()


def test_snakemakes_own_refusals_are_shown(built):
    assert (
        "No rule to produce processed/none.parquet" in run(built, "processed/none.parquet", status=2).stdout
    )
    [refusal] = run(built, "--no-such-option", status=2).stdout.splitlines()
    assert "--no-such-option" in refusal
