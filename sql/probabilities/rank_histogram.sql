-- One row per experiment, basin, lead and tenth: the share of observations at that rank.
--
-- Ensembles vary in size, so ranks are scaled from 0 to 1. An observation that ties with some
-- members is spread evenly over all the ranks that it could take among them.
CREATE OR REPLACE VIEW rank_histogram AS
WITH ranks AS (
    SELECT
        experiment, basin, lead,
        rank / (members + 1) AS bottom,
        (rank + ties + 1) / (members + 1) AS top,
        days
    FROM (
        SELECT experiment, basin, lead, rank, ties, members, count(*) AS days
        FROM forecast_statistic
        GROUP BY ALL
    )
    JOIN usable_score USING (experiment, basin)
)

SELECT
    experiment, basin, lead, bin,
    weighted_avg(
        greatest(0, least(top, bin / 10) - greatest(bottom, (bin - 1) / 10)) / (top - bottom), days
    ) AS share
FROM ranks
CROSS JOIN generate_series(1, 10) AS bins (bin)
GROUP BY experiment, basin, lead, bin;
