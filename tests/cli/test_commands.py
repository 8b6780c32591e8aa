import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from support import rivers
from support.commands import COMMANDS, cli
from tage.cli.application import application

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_has_an_example_and_takes_db(command):
    text = cli(f"{command} --help").stdout
    assert f"Example: tage {command}" in text
    assert "--db" in text


@pytest.mark.parametrize(
    ("arguments", "needed"),
    [
        (["--help"], set()),
        (["status"], {"duckdb"}),
        (["sql", "SELECT 1"], {"duckdb", "pyarrow", "numpy"}),
        (["sql", "FROM hpum"], {"duckdb", "pyarrow", "numpy"}),
    ],
)
def test_a_quick_command_imports_only_what_it_needs(studied_copy, arguments, needed):
    command = [sys.executable, "-X", "importtime", "-m", "tage", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    heavy = {"duckdb", "matplotlib", "numba", "numpy", "pandas", "pyarrow", "sqlalchemy"}
    assert "typer" in imported
    assert imported & heavy <= needed


@pytest.mark.parametrize("name", sorted({command.split()[0] for command in COMMANDS}))
def test_a_command_is_the_same_when_loaded_alone(name):
    alone = CliRunner().invoke(application(name), [name, "--help"])
    assert alone.stdout == cli([name, "--help"]).stdout


def test_help_groups_every_command_by_task_with_the_daily_ones_first():
    sections = cli("--help").stdout.split("\n\n")
    tasks = [section for section in sections if re.match(r"(?!Options)[\w ]+:\n", section)]
    assert tasks[0].startswith("Every day:\n  update ")
    listed = re.findall(r"^  (\S+)", "\n".join(tasks), re.M)
    assert sorted(listed) == sorted({command.split()[0] for command in COMMANDS})


def test_any_text_may_stand_for_a_basin_in_a_query(studied_copy):
    query = "SELECT 'a' || chr(39) || chr(0) || '$b' AS basin FROM hpum LIMIT 1"
    assert json.loads(cli(["sql", query, "--format", "json"]).stdout) == [{"basin": "a'\0$b"}]


def test_run_goes_on_past_a_bad_file_and_a_bad_basin_then_exits_with_1():
    Path("in").mkdir()
    rivers.save(rivers.slow(), "in/GOOD.csv")
    rivers.save(rivers.slow()[:900], "in/SHORT.csv")
    Path("in/BAD.csv").write_text("date,P\n2000-01-01,-3")
    result = cli("run in --leads 2 --out site", status=1)
    errors = [line for line in result.stderr.splitlines() if line.startswith("Error")]
    assert len(errors) == 2
    assert "BAD.csv, line 2" in errors[0]
    assert "SHORT is too short" in errors[1]
    assert {page.name for page in Path("site").iterdir()} == {"index.html", "basin-GOOD.html"}


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("hindcast --basin SLO", 1, "Unknown basin 'SLO'. Did you mean 'SLOW'?"),
        ("hindcast --preset nationale", 2, "Choose from"),
        ("hindcast --leads many", 2, "Bad setting leads = many"),
        ("calibrate --config nowhere.toml", 2, "Cannot read nowhere.toml"),
        ("score --alert-criterion 20", 2, "write 20 % as 0.2"),
        ("score --experiment other", 1, "Choose from national"),
        ("report --out tage.duckdb/site", 1, "Check the path"),
        ("status --db nowhere.duckdb", 1, "There is no archive at nowhere.duckdb"),
        ("ingest nowhere.csv", 1, "There is no file at nowhere.csv"),
        ("ingest", 2, "nothing to load"),
        ("ingest x --column Abfluss", 2, "--column"),
        ("sql 'DELETE FROM basin'", 1, "Add --write"),
        ("forecast --date 1/6/2011", 2, "Write it as 2011-06-01"),
        ("report --month June", 2, "Write it as 2011-06"),
        ("report --month 1984-06", 1, "tage forecast --date 1984-06-01"),
        ("check", 2, "Give a gauge's code, or --all"),
        ("check SLOW --against DRY", 1, "DRY has flows in mm but no area"),
        ("check SLOW --accept June", 2, "Write 2003-06-01/2003-08-31"),
        ("check SLOW --undo all", 1, "no such suspect period"),
        ("flood compare --pair six", 2, "Write it as 6:24"),
        ("analogues hindcast", 1, "has no field"),
        ("analogues hindcast --months 13", 2, "Bad setting months = 13"),
        ("seasonal forecast --forecasts h.nc", 1, "Run `tage seasonal fit` first"),
        ("remove", 2, "Give --basin or --experiment"),
    ],
)
def test_a_mistake_gets_one_line_and_a_status(studied_copy, arguments, status, message):
    result = cli(arguments, status)
    assert message in result.stderr
    assert len([line for line in result.stderr.splitlines() if "Reporting" not in line]) == 1
    assert result.stdout == ""


def test_sql_prints_each_format(studied_copy):
    query = "SELECT '=a,b' AS t, 1.5 AS x, NULL AS n, sum(2) AS s, DATE '2000-01-02' AS d"
    assert cli(["sql", query, "--format", "csv"]).stdout.splitlines() == [
        "t,x,n,s,d",
        '"\'=a,b",1.5,,2,2000-01-02',
    ]
    assert json.loads(cli(["sql", query, "--format", "json"]).stdout) == [
        {"t": "=a,b", "x": 1.5, "n": None, "s": 2, "d": "2000-01-02"}
    ]
    assert cli(["sql", query]).stdout.split()[-5:] == ["=a,b", "1.5", "–", "2", "2000-01-02"]
    assert cli(["sql", "FROM basin LIMIT 0", "--format", "json"]).stdout == "[]\n"


def test_sql_writes_all_or_nothing(studied_copy):
    cli(["sql", "--write", "UPDATE basin SET name = 'first'"])
    cli(["sql", "--write", "UPDATE basin SET name = 'second'; SELECT nope"], status=1)
    assert cli("sql 'SELECT DISTINCT name FROM basin' --format csv").stdout == "name\nfirst\n"


def test_status_says_what_is_stale_and_what_to_run(studied_copy):
    assert "stale" not in cli("status").stdout
    Path("SLOW.csv").write_text("date,P\n2005-01-01,99")
    assert "now stale" in cli("ingest SLOW.csv --replace").stderr
    said = cli("status").stdout
    assert "stale" in said
    assert "change in the weather of SLOW. Run `tage hindcast --experiment national`" in said


def test_a_dry_run_creates_no_archive(tmp_path):
    Path("R.csv").write_text("jour;Y\n01/02/2000;1,5")
    options = "--column Y=flow --flow-unit l/s --date-order month-first --dry-run"
    assert "2000-01-02" in cli(f"ingest R.csv {options}").stdout
    assert [path.name for path in tmp_path.iterdir()] == ["R.csv"]
