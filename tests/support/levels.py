"""Setting the river SLOW of the `studied` archive to a known state, and reading its bulletin."""

import json
from pathlib import Path

import tage

SLOW = "basin = 'SLOW'"


def set_thresholds(archive, *rows, header="basin,threshold,flow_mm,days,from,to", **options):
    Path("t.csv").write_text("\n".join([header, *rows]), "utf-8")
    return tage.load_thresholds(archive, "t.csv", **options)


def set_flows(archive, flow):
    """Set the last 60 flows, without making the forecast stale.

    `flow` is SQL, in which `ago` is the number of days before the forecast.
    """
    archive.execute(
        f"""UPDATE observation SET flow_mm = {flow.replace("ago", "(DATE '2010-06-01' - date)")}
        WHERE {SLOW} AND date BETWEEN '2010-04-03' AND '2010-06-01';
        UPDATE fingerprint SET checksum = NULL"""
    )
    tage.archive.results.seal(archive)


def set_members(archive, members):
    """Set the members from SQL, in which `ahead` is the number of days after the forecast."""
    members = members.replace("ahead", "(date - issue_date)")
    archive.execute(f"UPDATE forecast_day SET members = {members} WHERE {SLOW}")


def figures_of(page, code="SLOW"):
    rivers = json.loads(page.with_name("bulletin.json").read_text("utf-8"))["rivers"]
    return next(river for river in rivers if river["basin"] == code)
