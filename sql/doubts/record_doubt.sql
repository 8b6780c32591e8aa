-- One row per basin and doubt about its record, with the figure that raises it.
--
-- The limits are wide enough for nearly all real climates, and narrow enough to catch values that
-- are wrong by a factor of ten. A doubt that the user has settled comes back if its figure moves by
-- more than a quarter. For 'zero flow' and 'zero rain', which are likely gaps written as 0, the
-- figure is a number of days, and `spells` lists them. A doubt about weather runs or imported
-- members names their source or experiment in `subject`, and their first and last in `spells`.
-- For jumps in a well's heads, the figure is their number, and `spells` has the days in doubt.
CREATE OR REPLACE VIEW record_doubt AS
WITH doubts AS (
    SELECT basin, unnest([
        {'doubt': 'daily rain', 'figure': if(wettest_day_mm > 600, wettest_day_mm, NULL)},
        -- Much rain is believed if the river carries it away, and little rain if it has storms.
        {'doubt': 'yearly rain', 'figure': if(
            yearly_rain_mm > 12000 OR yearly_rain_mm < 25
                OR (yearly_rain_mm > 3500 AND lost_mm > 2000)
                OR (yearly_rain_mm < 300 AND wettest_day_mm < 25),
            yearly_rain_mm, NULL
        )},
        {'doubt': 'faint rain', 'figure': if(
            yearly_rain_mm IS NULL AND wet_days >= 10 AND wettest_day_mm < 0.2, wettest_day_mm, NULL
        )},
        {'doubt': 'uneven rain', 'figure': CASE
            WHEN whole_years < 3 THEN NULL
            WHEN wettest_year_mm > 5 * usual_rain_mm THEN ratio(wettest_year_mm, usual_rain_mm)
            WHEN faintest_year_mm < usual_rain_mm / 6 THEN faintest_year_mm / usual_rain_mm
        END},
        {'doubt': 'yearly pet', 'figure': if(
            yearly_pet_mm NOT BETWEEN 180 AND 3000, yearly_pet_mm, NULL
        )},
        {'doubt': 'daily pet', 'figure': if(
            highest_pet_mm > 20
                OR (pet_days BETWEEN 20 AND 364 AND highest_pet_mm BETWEEN 1e-9 AND 0.02),
            highest_pet_mm, NULL
        )},
        {'doubt': 'uneven pet', 'figure': CASE
            WHEN highest_pet_share > 4 THEN highest_pet_share
            WHEN lowest_pet_share < 0.15 THEN lowest_pet_share
        END},
        {'doubt': 'pet against temperature', 'figure': if(
            pet_follows_temp < 0, pet_follows_temp, NULL
        )},
        {'doubt': 'temperature', 'figure': if(mean_temp_c > 32, mean_temp_c, NULL)},
        {'doubt': 'runoff', 'figure': if(
            runoff_ratio NOT BETWEEN 0.02 AND 1.5, runoff_ratio, NULL
        )},
        {'doubt': 'yearly flow', 'figure': if(
            runoff_ratio IS NULL AND yearly_flow_mm > 8000, yearly_flow_mm, NULL
        )},
        {'doubt': 'area', 'figure': if(abs(implied_km2 / area_km2 - 1) > 0.2, implied_km2, NULL)},
        {'doubt': 'withdrawal', 'figure': if(
            measures = 'flow' AND yearly_withdrawal_mm > yearly_rain_mm / 2,
            yearly_withdrawal_mm, NULL
        )},
        {'doubt': 'release', 'figure': if(unseen_share > 0.2, 100 * unseen_share, NULL)}
    ], recursive := true)
    FROM (SELECT *, yearly_rain_mm * (1 - coalesce(runoff_ratio, 0)) AS lost_mm FROM record_figure)
    JOIN basin USING (basin)
)

-- With EXISTS, a bare client of DuckDB 2 would read every basin to answer for one.
SELECT
    basin, doubt, doubts.figure,
    coalesce(bool_or(abs(doubts.figure - verdict.figure) <= abs(verdict.figure) / 4), false) AS settled,
    NULL AS spells, CAST(NULL AS VARCHAR) AS subject
FROM doubts
LEFT JOIN settled_doubt AS verdict USING (basin, doubt)
WHERE doubts.figure IS NOT NULL
GROUP BY basin, doubt, doubts.figure

UNION ALL

SELECT *, NULL FROM internal.zero_doubt

UNION ALL

SELECT *, NULL FROM internal.well_doubt

UNION ALL

FROM internal.forecast_doubt;
