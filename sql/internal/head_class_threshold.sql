-- Like `quantile_threshold`, for wells: the classes 'low' and 'very low' of the monthly index.
--
-- They are the 20 and 10 % quantiles of each calendar month's mean heads, by the index's ranks. The
-- last half year is left out, or a record low would set its own threshold. A month that was read in
-- fewer than five years borrows from the nearest months.
CREATE OR REPLACE MACRO internal.head_class_threshold(issues) AS TABLE
WITH means AS (
    SELECT experiment, basin, issue_date, month(date) AS month, avg(head_m) AS head_m
    FROM query_table(issues)
    JOIN trusted_observation USING (basin)
    WHERE date < date_trunc('month', issue_date) - INTERVAL 5 MONTH AND head_m IS NOT NULL
    GROUP BY experiment, basin, issue_date, year(date), month(date)
),

wells AS (
    SELECT experiment, basin, issue_date, list({'month': month, 'head_m': head_m}) AS history
    FROM means
    GROUP BY experiment, basin, issue_date
),

samples AS (
    SELECT
        experiment, basin, issue_date, month, threshold, severity,
        [6 - abs(6 - abs(past.month - month)) FOR past IN history] AS months_away,
        list_sort(months_away)[least(5, len(history))] AS reach,
        list_sort([past.head_m FOR past, i IN history IF months_away[i] <= reach]) AS heads,
        least(greatest(share * len(heads) + 0.5, 1), len(heads)) AS place
    FROM wells, range(1, 13) AS months (month),
        (VALUES ('low', 1, 0.2), ('very low', 2, 0.1)) AS classes (threshold, severity, share)
)

SELECT
    experiment, basin, issue_date, threshold, severity, severity AS grade, 1 AS days,
    list(
        {
            'first_day': 100 * month + 1,
            'last_day': 100 * month + day(last_day(make_date(2001, month, 1))),
            'flow_mm': heads[floor(place)::INTEGER] + (place - floor(place))
                * (heads[ceil(place)::INTEGER] - heads[floor(place)::INTEGER])
        }
        ORDER BY month
    ) AS seasons
FROM samples
GROUP BY experiment, basin, issue_date, threshold, severity;
