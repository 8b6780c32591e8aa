"""Bringing an archive's tables and views up to this version of TAGE."""

import hashlib
import re
from contextlib import ExitStack
from functools import cache
from graphlib import TopologicalSorter
from importlib.resources import files

from tage.archive import guide, member_files, results
from tage.archive.connection import Connection, identifier

_VERSION_TABLE = """
    CREATE TABLE IF NOT EXISTS tage_schema (version INTEGER NOT NULL, views VARCHAR NOT NULL);
    COMMENT ON TABLE tage_schema IS 'One row, which marks the file as a TAGE archive.';
    COMMENT ON COLUMN tage_schema.version IS 'Number of the last migration applied';
    COMMENT ON COLUMN tage_schema.views IS 'Digest of the views and macros installed';
"""


@cache
def migrations() -> list[str]:
    """The SQL of each migration in order. An archive's version is how many it has had."""
    scripts = [path for path in files("tage.schema").iterdir() if path.name.endswith(".sql")]
    return [path.read_text("utf-8") for path in sorted(scripts, key=lambda path: path.name)]


def own_tables() -> list[str]:
    """The tables that TAGE made, as opposed to any that a user added."""
    return re.findall(r"CREATE TABLE (\w+)", "".join(migrations()))


@cache
def definitions() -> dict[str, str]:
    """The SQL of each view and macro by name, each after those it uses."""
    sources = _sources()
    uses = {name: sorted(_names_used(sources[name]) & sources.keys() - {name}) for name in sources}
    order = TopologicalSorter(uses).static_order()
    return {name: sources[name] for name in order}


@cache
def _sources() -> dict[str, str]:
    sources = {
        path.name.removesuffix(".sql"): path.read_text("utf-8")
        for topic in files("tage.sql").iterdir()
        if topic.is_dir()
        for path in topic.iterdir()
        if path.name.endswith(".sql")
    }
    return dict(sorted(sources.items()))


def names_behind(sql: str) -> set[str]:
    """List the words of some SQL, and every view, macro and table that it uses through TAGE's."""
    names, unread = set[str](), set(re.findall(r"\w+", sql.lower()))
    # The fingerprints read every result, but only to tell whether it is stale.
    while unread := unread - names - {"computed_fingerprint"}:
        names |= unread
        unread = {used for name in unread for used in _names_used(_sources().get(name, ""))}
    return names


def _names_used(sql: str) -> set[str]:
    code = re.sub(r"--.*", "", sql)
    return {
        *re.findall(r"(?:FROM|JOIN)\s+(?:internal\.)?(\w+)", code),
        *re.findall(r"(\w+)\(", code),
        *re.findall(r"_(?:of|by)\((?:\w+, )?'(?:internal\.)?(\w+)'\)", code),  # a macro's table
    }


def expected_state() -> tuple[int, str]:
    """The row of `tage_schema` in an archive that is up to date."""
    installed = "".join([*_sources().values(), guide.source()])
    return len(migrations()), hashlib.sha256(installed.encode()).hexdigest()


def stored_state(connection: Connection) -> tuple[int, str] | None:
    """The row of `tage_schema`; None in a database that is not an archive."""
    if "tage_schema" not in connection.column("SELECT table_name FROM duckdb_tables()"):
        return None
    rows = connection.rows("SELECT version, views FROM tage_schema")
    return rows[0] if rows else None


def upgrade(connection: Connection, version: int) -> None:
    """Apply the migrations after `version`, and reinstall the views with the last.

    Each is all or nothing, and an upgrade that is cut short resumes at the next opening. They
    cannot share a transaction, as DuckDB 1.5 will not commit a table updated and then altered.
    """
    pending = migrations()[version:]
    connection.execute(_VERSION_TABLE)
    for reached, script in enumerate(pending[:-1], version + 1):
        with connection.transaction():
            connection.execute(script)
            connection.execute("UPDATE tage_schema SET version = $v, views = ''", v=reached)
    with connection.transaction():
        for script in pending[-1:]:
            connection.execute(script)
        _install_definitions(connection)
        member_files.link(connection)
        if version:
            from tage.archive import levels  # and with it, numba

            results.seal(connection)
            levels.restate(connection, {})
        latest, views = expected_state()
        connection.execute("DELETE FROM tage_schema")
        connection.execute("INSERT INTO tage_schema VALUES ($v, $views)", v=latest, views=views)


def _install_definitions(connection: Connection) -> None:
    with ExitStack() as stand_ins:
        for name, sql in definitions().items():
            connection.execute(_with_comment(name, sql))
            # Creating a view binds all those under it again, and this one is by far the slowest. So
            # an empty table stands in for it meanwhile.
            if name == "computed_fingerprint":
                stand_ins.enter_context(connection.frozen(name, "false"))
        guide.install(connection)


def _with_comment(name: str, sql: str) -> str:
    """A definition, and the statement that makes its first line its comment."""
    kind = "MACRO" if "CREATE OR REPLACE MACRO" in sql else "VIEW"
    kind += " TABLE" * (") AS TABLE" in sql)
    first_line = sql.splitlines()[0].removeprefix("-- ").replace("'", "''")
    if name in guide.helpers():
        first_line = f"{first_line} It is only a helper of other views."
    schema = "internal." * bool(re.search(rf"(VIEW|MACRO) internal\.{name}\b", sql))
    return f"{sql}\nCOMMENT ON {kind} {schema}{identifier(name)} IS '{first_line}';"
