"""The names in an archive: what each view's columns mean, and the nearest to a mistyped one."""

import re
from difflib import get_close_matches

from tage.archive import guide
from tage.archive.connection import Connection, Listing, literal
from tage.core.errors import DataError

_NO_VIEW = re.compile(r'Table with name "?(.+?)"? does not exist')
_NO_COLUMN = re.compile(
    r'(?:Referenced column|not have a column named) "(.+?)"|Column "(.+?)" does not exist on'
)


def named(archive: Connection, name: str) -> str:
    """A table's or view's name as it is stored, whatever its case. An unknown one is refused."""
    names = {stored.lower(): stored for stored in archive.relations()}
    if name.lower() not in names:
        raise DataError(_no_such_view(archive, name))
    return names[name.lower()]


def columns(archive: Connection, view: str) -> Listing:
    """The name, type and meaning of each column of a table or view."""
    return archive.listing(
        f"""
        SELECT column_name AS "column", regexp_replace(data_type, '\\(.*\\)', '') AS type,
            comment AS meaning
        FROM duckdb_columns()
        WHERE database_name = current_database() AND schema_name = 'main'
            AND table_name = {literal(view)}
        ORDER BY column_index
        """
    )


def explained(archive: Connection, query: str, error: str) -> str:
    """DuckDB's message on a query, or a better one if a view or a column was mistyped."""
    if lacking := _NO_VIEW.search(error):
        return _no_such_view(archive, lacking[1])
    stored = archive.relations()
    sources = re.findall(r'\b(?:from|join)\s+"?(\w+)', query.lower())
    views = [name for name in sources if name in stored]
    if not (views and (lacking := _NO_COLUMN.search(error))):
        return error
    column = lacking[1] or lacking[2]
    known = {row[0]: view for view in reversed(views) for row in columns(archive, view).rows}
    # If some view has that very name, the fault lies elsewhere, and DuckDB says where.
    if column in known or not (near := _nearest(column, list(known))):
        return f"{error}\n`tage tables {views[0]}` lists that view's columns."
    return (
        f"There is no column '{column}'. Did you mean {' or '.join(near)}? "
        f"`tage tables {known[near[0]]}` lists that view's columns."
    )


def _no_such_view(archive: Connection, name: str) -> str:
    near = _nearest(name, sorted(archive.relations().keys() - guide.helpers()))
    hint = f"Did you mean {' or '.join(near)}? " if near else ""
    return f"There is no table or view '{name}'. {hint}`tage tables` lists the main ones."


def _nearest(mistyped: str, names: list[str]) -> list[str]:
    """The name that is spelt almost the same, or else two that contain it or look like it."""
    word = mistyped.lower()
    almost = get_close_matches(word, names, n=1, cutoff=0.8)
    longer = sorted((name for name in names if word in name), key=len)
    return almost or longer[:2] or get_close_matches(word, names, n=2)
