-- One row per basin and kind of doubtful zeros: its row of `record_doubt`.
CREATE OR REPLACE VIEW internal.zero_doubt AS
WITH doubts AS (
    SELECT
        basin, doubt, CAST(sum(days) AS DOUBLE) AS figure,
        list({first_day: first_day, last_day: last_day} ORDER BY first_day) AS spells
    FROM internal.zero_spell
    GROUP BY basin, doubt
)

SELECT
    basin, doubt, doubts.figure, coalesce(doubts.figure <= 1.25 * verdict.figure, false) AS settled,
    spells
FROM doubts
LEFT JOIN settled_doubt AS verdict USING (basin, doubt);
