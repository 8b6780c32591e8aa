"""Running the command line, in this process or in another."""

import shlex
import subprocess
import sys

from typer.testing import CliRunner

import tage
from tage.cli import app

COMMANDS = [
    f"{prefix}{command.callback.__name__.replace('_', '-')}"
    for prefix, group in [
        ("", app),
        *((f"{g.name} ", g.typer_instance) for g in app.registered_groups),
    ]
    for command in group.registered_commands
]


def cli(arguments, status=0):
    words = shlex.split(arguments) if isinstance(arguments, str) else list(map(str, arguments))
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def start(arguments, **options):
    command = [sys.executable, "-m", "tage", *shlex.split(arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, **pipes, **options)


def finish(process):
    """Its stdout and stderr. A process that hangs is killed, so that the test fails."""
    try:
        return process.communicate(timeout=120)
    finally:
        process.kill()


class Recorder(tage.Monitor):
    """Keeps what a step says and works on."""

    def __init__(self):
        self.warnings, self.notes, self.worked = [], [], []

    def track(self, items, task):
        self.worked += [(task, item) for item in items]
        return items

    def note(self, message):
        self.notes.append(message)

    summarise = note

    def warn(self, message):
        self.warnings.append(message)


def content(archive, tables=("basin", "observation")):
    """Each table's row count and a digest of its rows, whatever their order."""
    digest = "SELECT count(*), sum(hash(t)) FROM {} AS t"
    return {table: archive.rows(digest.format(table)) for table in tables}
