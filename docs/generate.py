"""The reference of commands, functions, tables and views, written from the code.

A page asks for one with a line such as `<!-- generated: tables -->`.
"""

import inspect
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typer.main

import tage
from tage.archive import guide, migrations
from tage.cli.application import application


def filled(page: str) -> str:
    """The page, with each reference that it asks for in place of the asking line."""
    parts = {part.__name__: part for part in (commands, functions, questions, tables, views)}
    return re.sub(
        r"^<!-- generated: (\w+) -->$",
        lambda asked: "\n\n".join(parts[asked[1]]()),
        page,
        flags=re.MULTILINE,
    )


def commands() -> Iterator[str]:
    """Each command with its example and options, as its `--help` gives them."""
    for name, command in _leaves("tage", typer.main.get_command(application())):
        summary, _, example = inspect.cleandoc(command.help).partition("Example: ")
        yield from (f"## `{name}`", _prose(summary), f"```\n{example}\n```")
        records = (option.get_help_record(typer.Context(command)) for option in command.params)
        rows = ([f"`{usage}`", _prose(meaning)] for usage, meaning in filter(None, records))
        yield _table(["Argument or option", "Meaning"], rows)


def _leaves(name: str, command: Any) -> Iterator[tuple[str, Any]]:
    if not hasattr(command, "commands"):
        yield name, command
        return
    for word, child in command.commands.items():
        yield from _leaves(f"{name} {word}", child)


def functions() -> Iterator[str]:
    """Each public name of `tage`, and the public methods of its classes."""
    for name in sorted(tage.__all__, key=str.lower):
        value = getattr(tage, name)
        yield f"## `tage.{name}`"
        yield from _described(f"tage.{name}", value)
        if inspect.isclass(value):
            for member, method in inspect.getmembers(value, inspect.isfunction):
                if not member.startswith("_") and method.__doc__:
                    yield from _described(f"{name}.{member}", method)


def _described(name: str, value: Any) -> Iterator[str]:
    if callable(value) and not (inspect.isclass(value) and issubclass(value, Exception)):
        signature = inspect.signature(value)
        bare = [
            argument.replace(annotation=argument.empty)
            for argument in signature.parameters.values()
            if argument.name != "self"
        ]
        yield f"```python\n{_wrapped(name, str(inspect.Signature(bare)))}\n```"
    yield _prose(inspect.getdoc(value) or "")


def _wrapped(name: str, arguments: str) -> str:
    lines = [name]
    for piece in re.split(r"(?<=, )", arguments):
        if len(lines[-1] + piece) > 80:
            lines.append("    ")
        lines[-1] += piece
    return "\n".join(map(str.rstrip, lines))


def tables() -> Iterator[str]:
    """Each table and column, with its COMMENT."""
    comments, columns, _ = _catalogue()
    for name in sorted(comments):
        yield from (f"## `{name}`", _prose(comments[name]))
        yield _columns(columns[name])


def views() -> Iterator[str]:
    """The guide's views with their columns, then the others by topic, and the helpers' names."""
    _, columns, guided = _catalogue()
    definitions = migrations.definitions()
    yield "## The main views"
    for question, name, example in guided:
        if name in definitions:
            yield from (f"### `{name}`", f"**{question}**", _opening(definitions[name]))
            yield from (_columns(columns[name]), f"```sql\n{example}\n```")
    apart = {name for _, name, _ in guided} | guide.helpers()
    folders = {folder.name: folder for folder in files("tage.sql").iterdir() if folder.is_dir()}
    for topic in sorted(folders.keys() - {"internal"}, key=lambda name: (name == "macros", name)):
        in_folder = {path.name.removesuffix(".sql") for path in folders[topic].iterdir()}
        if names := sorted(in_folder & definitions.keys() - apart):
            yield f"## {topic.capitalize()}"
        for name in names:
            yield from (f"### `{name}`", _opening(definitions[name]))
            if macro := re.search(r"MACRO (.*?\))\s+AS\b", definitions[name], re.DOTALL):
                yield f"Called as `{' '.join(macro[1].split())}`."
            else:
                yield f"Columns: {', '.join(f'`{column}`' for column, *_ in columns[name])}."
    yield "## Helpers"
    yield "These serve other views and the reports. They keep working, but are seldom needed:"
    yield ", ".join(f"`{name}`" for name in sorted(guide.helpers())) + "."


def questions() -> Iterator[str]:
    """The rows of the view `guide`."""
    rows = ([_prose(question), f"`{name}`"] for question, name, _ in _catalogue()[2])
    yield _table(["Question", "View or table"], rows)


def _opening(sql: str) -> str:
    lines = takewhile(lambda line: line.startswith("--"), sql.splitlines())
    return _prose("\n".join(line[3:] for line in lines))


def _columns(columns: list[list[str]]) -> str:
    rows = ([f"`{name}`", kind, _prose(said or "")] for name, kind, said in columns)
    return _table(["Column", "Type", "Meaning"], rows)


@cache
def _catalogue() -> tuple[dict[str, str], dict[str, list[list[str]]], list[Any]]:
    """A new archive's comment on each table, the columns of each table and view, and its guide."""
    with TemporaryDirectory() as folder, tage.Archive(Path(folder, "new.duckdb")) as archive:
        comments = archive.rows("SELECT table_name, comment FROM duckdb_tables()")
        columns = archive.rows(
            "SELECT table_name, list([column_name, data_type, comment] ORDER BY column_index) "
            "FROM duckdb_columns() WHERE NOT internal GROUP BY table_name"
        )
        asked = archive.rows("SELECT question, view, example FROM guide")
    return dict(comments), dict(columns), asked


def _prose(text: str) -> str:
    """Outside backquotes, a comment's `*` and `<` are arithmetic and not Markdown."""
    return re.sub(r"`[^`]*`|([*<])", lambda m: f"\\{m[1]}" if m[1] else m[0], text.strip())


def _table(headings: list[str], rows: Iterable[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(cell.replace("|", "\\|").split()) for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
