import html
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import tage
from support import rivers
from support.commands import Recorder


def texts(plot):
    return list(ElementTree.fromstring(plot._repr_svg_()).itertext())


def test_the_datasets_hold_the_stored_members(studied):
    forecast = tage.open_forecast(studied)
    assert forecast["flow"].dims == ("basin", "member", "time")
    (members,) = studied.column(
        "SELECT members FROM forecast_day WHERE basin = 'SLOW' AND date = '2010-06-10'"
    )
    day = forecast.sel(basin="SLOW", time="2010-06-10")
    assert list(day["flow"].values) == members
    np.testing.assert_allclose(day["discharge"], 5 * np.array(members), rtol=1e-6)

    hindcast = tage.open_hindcast(studied, basins="DRY")
    assert hindcast["flow"].dims == ("basin", "issue_date", "lead", "member")
    (members,) = studied.column(
        "SELECT members FROM ensemble "
        "WHERE basin = 'DRY' AND issue_date = '2005-07-01' AND lead = 2"
    )
    one = hindcast["flow"].sel(basin="DRY", issue_date="2005-07-01", lead="22D")
    assert list(one.dropna("member").values) == members
    assert "stale" not in forecast.attrs | hindcast.attrs
    with pytest.raises(tage.DataError, match="no such forecast"):
        tage.open_forecast(studied, date="2010-05-31")


def test_nothing_stale_is_handed_over_in_silence(studied):
    tage.ingest(studied, 1.1 * rivers.slow()["2004":"2004"], basin="SLOW", replace=True)
    told = Recorder()
    for opener in tage.open_forecast, tage.open_hindcast:
        assert opener(studied, basins="SLOW", monitor=told).attrs["stale"] == told.warnings[-1]
    assert "stale" not in tage.open_forecast(studied, basins="DRY").attrs
    for plotter in tage.plot_forecast, tage.plot_skill:
        assert "Stale: " in plotter(studied, "SLOW", monitor=told).html
    assert [warning[:6] for warning in told.warnings] == ["Stale:"] * 5  # with the scores


def test_plots_keep_a_name_as_text_and_show_one_basin(studied):
    studied.execute("UPDATE basin SET name = '<b>\"L''Eau\" & co' WHERE basin = 'SLOW'")
    skill = tage.plot_skill(studied, "SLOW", lang="fr")
    assert '<b>"L\'Eau" & co\xa0: performance selon l’échéance, expérience national' in texts(skill)
    fan = tage.plot_forecast(studied, "SLOW")
    assert "<b>" not in fan.html + fan._repr_html_() + skill._repr_html_()
    assert "<span>crisis</span>" in html.unescape(fan._repr_html_())
    with pytest.raises(tage.SettingsError, match="one of DRY, SLOW"):
        tage.plot_forecast(studied)
    with pytest.raises(tage.SettingsError, match=r"as \.html or \.png"):
        fan.save("fan.svg")


def test_a_fits_plot_states_its_scores_and_can_be_saved(chromium):
    fitted = tage.fit(rivers.dry()[:"2004"], model="gr4j", period=(2000, 2002))
    plot = tage.plot_fit(fitted)
    assert f"It is {fitted.scores['nse_log']['validation']:.3f} in valid" in "".join(texts(plot))
    assert plot.save("fit.svg").read_text("utf-8") == plot._repr_svg_()
    with Image.open(plot.save("fit.png")) as picture:
        assert picture.size == (1728, 2 * plot.height)
        assert (0, 114, 178) in {colour for _, colour in picture.convert("RGB").getcolors(2**20)}
