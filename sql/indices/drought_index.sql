-- One row per basin, variable, month and window of 1, 3, 6 or 12 months: its standardised index.
CREATE OR REPLACE VIEW drought_index AS
WITH windows AS (
    SELECT *, internal.in_reference(month) AND amount IS NOT NULL AS counts
    FROM internal.window_amount
),

samples AS (
    SELECT
        basin, variable, law, unit, months,
        list({'month': month, 'amount': amount, 'provisional': provisional}) AS history,
        list_sort(list(amount) FILTER (counts)) AS sample,
        count(*) FILTER (counts) AS years,
        min(year(month)) FILTER (counts) AS first_year,
        max(year(month)) FILTER (counts) AS last_year,
        list_filter(sample, lambda x: x > 0) AS positive
    FROM windows
    GROUP BY basin, variable, law, unit, months, month(month)
),

fits AS (
    SELECT
        *,
        list_avg(sample) AS normal,
        1 - len(positive) / years AS zeros,
        if(law = 'gamma', internal.gamma_fit(positive), NULL) AS gamma,
        if(law = 'log-logistic', internal.logistic_fit(sample), NULL) AS logistic
    FROM samples
),

shares AS (
    SELECT
        *,
        internal.why_unrated(amount, years) AS reason,
        amount / gamma.mean * gamma.shape AS scaled,
        CASE
            WHEN reason IS NOT NULL THEN NULL
            WHEN gamma IS NOT NULL THEN zeros + (1 - zeros) * internal.gamma_share(gamma.shape, scaled)
            WHEN logistic IS NOT NULL THEN internal.logistic_share(logistic, amount)
            -- Ranks serve for any other law, and for a sample that is too uniform to be fitted.
            ELSE internal.rank_share(sample, amount)
        END AS share
    FROM (SELECT *, unnest(history, recursive := true) FROM fits)
),

rated AS (
    SELECT
        *,
        CASE
            WHEN share < normal_share(-5) THEN -5
            WHEN share > normal_share(5) THEN 5
            ELSE round(normal_quantile(share), 4) + 0  -- which turns −0 into 0
        END AS value,
        list_filter(history, lambda past: past.month < month AND past.amount IS NOT NULL) AS earlier
    FROM shares
)

SELECT
    basin, variable, months, month, value,
    -- Where most years have nothing, nothing has a high value.
    CASE
        WHEN variable = 'flow' AND amount <= 0 THEN 'dry'
        WHEN variable = 'rain' AND amount <= 0 AND value > 0 THEN 'normal'
        ELSE index_class(value)
    END AS class,
    reason, amount, normal, unit, years, first_year, last_year,
    list_max(list_transform(earlier, lambda past: if(past.amount <= amount, year(past.month), NULL)))
        AS lowest_since,
    len(earlier) AS earlier_years,
    provisional
FROM rated;
