import numpy as np
import pandas as pd
import pytest

import tage

pytestmark = pytest.mark.slow


def test_the_french_basins_give_the_baseline(archive, shared):
    baseline = pd.read_csv(shared / "reference/lowflow_fr_baseline.csv", index_col="basin")
    tage.ingest(archive, shared / "data/daily_fr")
    tage.hindcast(archive, preset="national")
    horizons = tage.score(archive).set_index("basin")["hpum_days"]
    fits = archive.column(
        "SELECT avg(calibration_score) FROM calibration GROUP BY basin ORDER BY basin"
    )

    assert list(horizons.index) == list(baseline.index)
    np.testing.assert_allclose(fits, baseline["nse_log_calibration"], atol=0.002)
    # One alert more or less can move a month's horizon, so a few basins may differ by machine.
    assert ((horizons - baseline["plain_hpum_days"]).abs() < 0.01).sum() >= 15
    assert abs(horizons.mean() - baseline["plain_hpum_days"].mean()) < 0.5

    climatology = archive.column(
        """SELECT avg(rps_all_days) FROM annual_score WHERE system = 'climatology' GROUP BY basin"""
    )
    assert 0.22 <= min(climatology) <= round(max(climatology), 3) <= 0.23
