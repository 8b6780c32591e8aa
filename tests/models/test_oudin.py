import numpy as np
import pandas as pd

from tage.models.oudin import oudin_pet


def test_matches_airgr(shared):
    expected = pd.read_csv(shared / "reference/gr/oudin.csv", parse_dates=["date"])
    for latitude, days in expected.groupby("lat_deg"):
        pet = oudin_pet(days["date"].dt.day_of_year.to_numpy(), days["temp"].to_numpy(), latitude)
        np.testing.assert_allclose(pet, days["PET"], rtol=0, atol=1e-4)


def test_is_finite_through_polar_night_and_zero_in_deep_cold():
    days = np.arange(1, 367)
    for latitude in -90, -70, 0, 70, 90:
        pet = oudin_pet(days, np.full(366, 10.0), latitude)
        assert ((pet >= 0) & (pet < 4)).all()
        assert not oudin_pet(days, np.full(366, -5.0), latitude).any()
