"""What an archive says of itself: the view `guide`, and the comments of the views' columns."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from tage.archive.connection import Connection, identifier, literal

_GUIDE_COLUMNS = {
    "question": "What you may want to know",
    "view": "The view or table that answers it. duckdb_columns() has each column's meaning",
    "row": "What one of its rows stands for",
    "example": "A query to start from",
}


@cache
def source() -> str:
    """The text of `guide.toml`."""
    return (files("tage.sql") / "guide.toml").read_text("utf-8")


@cache
def _content() -> dict[str, Any]:
    import tomllib  # every command asks for the source, and few for what it says

    return tomllib.loads(source())


@cache
def helpers() -> frozenset[str]:
    """The released views and macros that only serve others."""
    macros = {path.name.removesuffix(".sql") for path in (files("tage.sql") / "macros").iterdir()}
    return frozenset(macros - set(_content()["macros"]) | set(_content()["helpers"]))


def install(connection: Connection) -> None:
    """Create `guide`, and comment the columns of its views. Those must exist."""
    views, comments = _content()["views"], connection.relations()
    rows = (
        ", ".join(map(literal, (entry["question"], name, comments[name], entry["example"])))
        for name, entry in views.items()
    )
    statements = [
        f"CREATE OR REPLACE VIEW guide AS FROM (VALUES ({'), ('.join(rows)})) "
        f"AS guide ({', '.join(map(identifier, _GUIDE_COLUMNS))})",
        "COMMENT ON VIEW guide IS 'One row per question: the view that answers it. Start here.'",
        *_comments("guide", _GUIDE_COLUMNS),
    ]
    for name, entry in views.items():
        if "columns" in entry:
            columns = connection.native.sql(f"FROM {name}").columns
            statements += _comments(name, _meanings(columns, entry["columns"]))
    connection.execute(";\n".join(statements))


def _meanings(columns: list[str], of_this_view: dict[str, str]) -> dict[str, str]:
    """A flow in m³/s takes the words of its twin in mm/day."""
    meanings: dict[str, str] = _content()["columns"] | of_this_view
    meanings |= {
        f"{name.removesuffix('_mm')}_m3s": meaning.replace("mm/day", "m³/s")
        for name, meaning in meanings.items()
        if name.endswith("_mm")
    }
    return {name: meanings[name] for name in columns}


def _comments(view: str, meanings: dict[str, str]) -> Iterator[str]:
    for column, meaning in meanings.items():
        yield f"COMMENT ON COLUMN {view}.{identifier(column)} IS {literal(meaning)}"
