-- One row per experiment, replayed basin, month of issue and weather: how many days ahead are useful.
--
-- Each week adds its useful share of seven days, and no more than the week before did. `basis` says
-- whether the weeks that count were judged at the 'thresholds', at 'low flows' in general, or 'both'.
-- With a weather source, a kind of weather counts once it has been replayed often enough.
-- A well's days are those of `head_horizon`, and its basis is 'heads'.
CREATE OR REPLACE VIEW replay_horizon AS
WITH summaries AS MATERIALIZED (FROM internal.kept_summary),
lacking AS (SELECT experiment, basin FROM summaries WHERE made_with IS NULL)

SELECT experiment, basin, unnest(horizons, max_depth := 2) FROM summaries
UNION ALL
FROM internal.replay_horizon_of('lacking');
