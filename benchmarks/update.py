"""An ordinary morning of `tage update`: a new day in a file for each basin, and the bulletin.

The 19 French basins are calibrated, replayed and forecast once. Their rows are then copied under
new codes, which spares the benchmark hours of replays and changes nothing of the morning's work.

python benchmarks/update.py [BASINS...]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from common import read, records, run_tage, verdict

import tage
from tage.archive.migrations import own_tables

YESTERDAY, TODAY = "2018-07-14", "2018-07-15"
LEVELS = {"vigilance": 0.25, "alerte": 0.13, "alerte renforcée": 0.06, "crise": 0.02}


def prepare(folder):
    """The archive of the real basins as it stood yesterday."""
    files, orders = records("daily_fr"), ["basin,threshold,flow_m3s,days"]
    (folder / "past").mkdir()
    for file in files:
        days = read(file)[:YESTERDAY]
        days.to_csv(folder / "past" / file.name)
        flows = days["flow_m3s"].quantile([*LEVELS.values()])
        orders += [f"{file.stem},{name},{q:.4g},3" for name, q in zip(LEVELS, flows, strict=True)]
    (folder / "orders.csv").write_text("\n".join(orders), "utf-8")
    with tage.Archive(folder / "real.duckdb") as archive:
        tage.ingest(archive, folder / "past", basins=files[0].with_name("basins.csv"))
        tage.load_thresholds(archive, folder / "orders.csv")
        tage.verify(archive)
        tage.forecast(archive)


def multiply(real, folder, count):
    """An archive of that many basins, and today's file for each."""
    files = records("daily_fr")
    copies = {f"B{number:04}": files[number % len(files)] for number in range(count)}
    today = {file: read(file)[TODAY:TODAY].to_csv() for file in files}
    (folder / "incoming").mkdir(parents=True)
    for code, file in copies.items():
        (folder / "incoming" / f"{code}.csv").write_text(today[file])
    with tage.Archive(folder / "tage.duckdb") as archive, archive.writing_in_bulk(0):
        archive.native.execute(f"ATTACH '{real}' AS real (READ_ONLY)")
        archive.execute("INSERT INTO experiment FROM real.experiment")
        keyed = archive.column(
            "SELECT table_name FROM duckdb_columns() WHERE column_name = 'basin'"
        )
        for table in sorted({*own_tables()} & {*keyed}):
            if not archive.rows(f"FROM real.{table} LIMIT 1"):
                continue
            also = ", replace(subject, basin, $code) AS subject" * (table == "fingerprint")
            with archive.transaction():
                for code, file in copies.items():
                    archive.execute(
                        f"INSERT INTO {table} SELECT * REPLACE ($code AS basin{also}) "
                        f"FROM real.{table} WHERE basin = $real",
                        code=code,
                        real=file.stem,
                    )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        prepare(Path(scratch))
        each = {}
        for count in map(int, sys.argv[1:] or (100, 1000)):
            multiply(Path(scratch, "real.duckdb"), folder := Path(scratch, str(count)), count)
            seconds, memory = run_tage("update", "incoming", "--end", TODAY, folder=folder)
            each[count], is_target = seconds / count, count == 1000
            verdict(f"tage update, {count} basins", seconds, "s", at_most=is_target * 180 or None)
            verdict("its peak memory", memory, "GB", at_most=2)
        growth = each[max(each)] / each[min(each)]
        verdict("time per basin, most basins over fewest", growth, at_most=1.1)
