-- One row per month, station and threshold: `issued_outcome`, for the edition of `month_bulletin`.
--
-- A join of those two would judge every edition first. Here a filter on `month` reaches the table.
CREATE OR REPLACE VIEW internal.month_outcome AS
WITH chosen AS NOT MATERIALIZED (
    FROM edition_threshold JOIN internal.month_bulletin USING (experiment, bulletin_date, edition)
)

FROM internal.outcomes_of('chosen');
