-- One row per real forecast, alternative, threshold, day and member: the water needed so far.
--
-- This is the water that keeps every day's flow at or above the threshold, and so any mean flow
-- too. Added water goes first to the withdrawals that the river could not supply. `cut` is the
-- share of every day's withdrawal to give up. If it is over 1, stopping them all is not enough.
CREATE OR REPLACE VIEW member_need AS
WITH days AS (
    SELECT
        experiment, basin, issue_date, alternative, position, threshold, severity, date, member,
        withdrawal_mm, alternative_member.estimated,
        if(
            flow_mm - shortfall_mm < threshold_mm * (1 - 1e-9) - 1e-12,
            threshold_mm - flow_mm + shortfall_mm,
            0
        ) AS lack_mm
    FROM alternative_member
    JOIN threshold_day USING (experiment, basin, issue_date, date)
)

SELECT
    * EXCLUDE (withdrawal_mm, lack_mm, estimated),
    sum(lack_mm) OVER so_far AS volume_mm,
    max(lack_mm) OVER so_far AS steady_mm,
    max(lack_mm / greatest(withdrawal_mm, 1e-12)) OVER so_far AS cut,
    estimated
FROM days
WINDOW so_far AS (
    PARTITION BY experiment, basin, issue_date, position, threshold, member
    ORDER BY date ROWS UNBOUNDED PRECEDING
);
