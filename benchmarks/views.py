"""Every view that the manual names, read whole by a bare DuckDB client, on 100 basins.

python benchmarks/views.py [ARCHIVE]

Four French basins of 20 years are scored, replayed, forecast and published, and their rows are then
copied under new codes, without the hindcast's members. A view that reads those, or that
has a row for each member or forecast, is timed for one basin. An ARCHIVE is kept for the next run.
"""

import re
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd
from common import best_seconds, read, records, verdict
from update_archive import FIRST, LEVELS

import tage
from tage.archive import guide
from tage.archive.migrations import definitions, names_behind, own_tables

ROOT = Path(__file__).parents[1]
BASINS, REAL = 100, 4
# These have a row for each member or each past day's forecast, and are read a basin at a time.
LONG = "climatology", "forecast_member", "head_member", "member_scenario", "verification"


def study(archive, out):
    for file in records("daily_fr")[:REAL]:
        days = read(file)[:FIRST]
        tage.ingest(archive, days, basin=file.stem, basins=file.with_name("basins.csv"))
        flows = days["flow_m3s"].quantile([*LEVELS.values()]).to_numpy().round(3)
        order = {"basin": file.stem, "threshold": [*LEVELS], "flow_m3s": flows, "days": 3}
        tage.load_thresholds(archive, pd.DataFrame(order))
    tage.hindcast(archive, score=True)
    tage.verify(archive)
    tage.forecast(archive)
    tage.publish(archive, out=out)


def multiply(archive):
    keyed = archive.column("SELECT table_name FROM duckdb_columns() WHERE column_name = 'basin'")
    for table in sorted({*own_tables()} & {*keyed} - {"ensemble", "member_file"}):
        also = ", replace(subject, basin, basin || copy) AS subject" * (table == "fingerprint")
        archive.native.execute(  # which leaves the stored levels alone
            f"""INSERT INTO {table} SELECT original.* REPLACE (basin || copy AS basin{also})
            FROM {table} AS original, (SELECT '-' || range AS copy FROM range(1, {BASINS // REAL}))
            ORDER BY basin, copy, original.rowid"""
        )


def named_views(client):
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    manual = "".join(page.read_text("utf-8") for page in pages)
    views = client.sql("SELECT view_name FROM duckdb_views() WHERE schema_name = 'main'").fetchall()
    manual += guide.source().partition("[columns]")[2]  # the manual shows the guide's examples
    named = {*re.findall(r"(?:`|FROM |JOIN )(\w+)", manual)}
    return sorted(named & {name for (name,) in views} & {*definitions()})


def time_views(client):
    empty = []
    for view in named_views(client):
        query, label, sizes = f"FROM {view}", view, []
        if view in LONG or "stored_ensemble" in names_behind(view):
            query += f" WHERE basin = '{records('daily_fr')[0].stem}'"
            label += " of one basin"

        def fetch(query=query, sizes=sizes):
            sizes.append(sum(map(len, client.sql(query).to_arrow_reader())))

        seconds = best_seconds(fetch, 2)
        if sizes[0]:
            verdict(f"{label}, {sizes[0]:,} rows", seconds, "s", at_most=1)
        else:
            empty.append(f"{view} ({seconds:.1f} s)")
    print("No row in this archive, so not measured:", ", ".join(empty))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        path = Path(sys.argv[1] if sys.argv[1:] else Path(scratch, "views.duckdb"))
        if not path.exists():
            with tage.Archive(path) as archive:
                study(archive, Path(scratch, "report"))
                multiply(archive)
        with duckdb.connect(path, read_only=True) as client:
            client.execute("SET enable_progress_bar = false")
            time_views(client)
