-- Like `quantile_threshold`, for wells: the classes 'low' and 'very low' of the monthly index.
--
-- They are the 20 and 10 % quantiles of each calendar month's mean heads up to the issue date, by
-- the index's ranks. A month that was never read takes those of all months.
CREATE OR REPLACE MACRO internal.head_class_threshold(issues) AS TABLE
WITH means AS (
    SELECT experiment, basin, issue_date, month(date) AS month, avg(head_m) AS head_m
    FROM query_table(issues)
    JOIN trusted_observation USING (basin)
    WHERE date <= issue_date AND head_m IS NOT NULL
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
        [own.head_m FOR own IN history IF own.month = month] AS same_month,
        list_sort(if(len(same_month) > 0, same_month, [own.head_m FOR own IN history])) AS heads,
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
