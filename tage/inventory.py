"""What an archive holds, and what remains to be done."""

from dataclasses import dataclass, field

import pandas as pd

from tage.archive import Archive


@dataclass(frozen=True)
class Status:
    """A row per basin; per experiment and basin, each step's state, last forecast and failure."""

    basins: pd.DataFrame
    results: pd.DataFrame
    forecasts: pd.DataFrame
    failures: pd.DataFrame = field(default_factory=pd.DataFrame)


def status(archive: Archive) -> Status:
    """The archive's records and results.

    A step is `current`, `stale` (observations changed), `outdated` (settings changed) or missing.
    `new_days` counts the days appended to a record since; they leave its results valid.
    """
    return Status(
        basins=archive.query(
            """
            SELECT
                basin, name, first_day, last_day,
                missing_flow_days AS no_flow, missing_forcing_days AS no_forcing
            FROM basin_record ORDER BY basin
            """
        ),
        results=archive.query(
            """
            SELECT
                experiment,
                basin,
                max(state) FILTER (step = 'calibrate') AS calibrate,
                max(state) FILTER (step = 'hindcast') AS hindcast,
                max(state) FILTER (step = 'score') AS score,
                max(last_day - record_last_day) AS new_days
            FROM step_status JOIN basin_record USING (basin)
            GROUP BY experiment, basin ORDER BY experiment, basin
            """
        ),
        failures=archive.query("FROM failed_step ORDER BY experiment, basin"),
        forecasts=archive.query(
            """
            SELECT
                experiment, basin, count(*) AS forecasts, max(issue_date) AS last_issue,
                if(arg_max(stale, issue_date), 'stale', 'current') AS state
            FROM issued_forecast GROUP BY experiment, basin ORDER BY experiment, basin
            """
        ),
    )
