CREATE TABLE failed_step (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    step VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    failed_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE failed_step IS 'One row per experiment and basin whose last attempt failed.';
COMMENT ON COLUMN failed_step.experiment IS 'Name of the experiment';
COMMENT ON COLUMN failed_step.basin IS 'Code of the basin';
COMMENT ON COLUMN failed_step.step IS 'calibrate, hindcast or score';
COMMENT ON COLUMN failed_step.message IS 'The cause';
COMMENT ON COLUMN failed_step.failed_at IS 'When, UTC';

CREATE TABLE member_file (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    folder VARCHAR NOT NULL,
    file VARCHAR NOT NULL
);
COMMENT ON TABLE member_file IS 'One row per experiment and basin whose members are in Parquet.';
COMMENT ON COLUMN member_file.experiment IS 'Name of the experiment';
COMMENT ON COLUMN member_file.basin IS 'Code of the basin';
COMMENT ON COLUMN member_file.folder IS 'Root of the partitions, which are by experiment and basin';
COMMENT ON COLUMN member_file.file IS 'Name of the file within its partition';

CREATE TABLE tally (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    system VARCHAR NOT NULL,
    grouped_by VARCHAR NOT NULL,
    month TINYINT NOT NULL,
    lead SMALLINT NOT NULL,
    probability DOUBLE NOT NULL,
    low_flow BOOLEAN NOT NULL,
    days INTEGER NOT NULL,
    observed_mm DOUBLE NOT NULL,
    error_mm DOUBLE NOT NULL,
    squared_error DOUBLE NOT NULL,
    squared_median_error DOUBLE NOT NULL,
    variance DOUBLE NOT NULL,
    rps DOUBLE NOT NULL
);
COMMENT ON TABLE tally IS
    'One row per group of days that any alert criterion treats alike, copied from computed_tally.';
COMMENT ON COLUMN tally.experiment IS 'Name of the experiment';
COMMENT ON COLUMN tally.basin IS 'Code of the basin';
COMMENT ON COLUMN tally.system IS 'Whose errors are summed: forecast or climatology';
COMMENT ON COLUMN tally.grouped_by IS 'Whose probability groups the days';
COMMENT ON COLUMN tally.month IS 'Month of the target day';
COMMENT ON COLUMN tally.lead IS 'Lead, in target periods';
COMMENT ON COLUMN tally.probability IS 'Share of members below the threshold';
COMMENT ON COLUMN tally.low_flow IS 'Whether the observed flow was below it';
COMMENT ON COLUMN tally.days IS 'Number of days';
COMMENT ON COLUMN tally.observed_mm IS 'Sum of observed flows, mm/day';
COMMENT ON COLUMN tally.error_mm IS 'Sum of errors of the members'' mean, mm/day';
COMMENT ON COLUMN tally.squared_error IS 'Sum of the members'' mean squared errors, (mm/day)²';
COMMENT ON COLUMN tally.squared_median_error IS 'Sum of squared errors of the median, (mm/day)²';
COMMENT ON COLUMN tally.variance IS 'Sum of the members'' variances, (mm/day)²';
COMMENT ON COLUMN tally.rps IS 'Sum of ranked probability scores';

-- Views are installed after migrations, so this cannot call computed_tally.
INSERT INTO tally
SELECT
    experiment, basin, system, grouped_by, month(target_date), lead,
    if(grouped_by = 'forecast', f.members_below / f.members, h.members_below / h.members),
    observed_mm < threshold_mm,
    count(*),
    sum(observed_mm),
    sum(if(ours, f.mean_mm, h.mean_mm) - observed_mm),
    sum((if(ours, f.mean_mm, h.mean_mm) - observed_mm) ** 2 + if(ours, f.variance, h.variance)),
    sum((if(ours, f.median_mm, h.median_mm) - observed_mm) ** 2),
    sum(if(ours, f.variance, h.variance)),
    sum(if(ours, f.rps, h.rps))
FROM forecast_statistic AS f
JOIN target_day AS h USING (experiment, basin, target_date)
CROSS JOIN (
    VALUES
        ('forecast', 'forecast', true),
        ('climatology', 'forecast', false),
        ('climatology', 'climatology', false)
) AS sides (system, grouped_by, ours)
GROUP BY ALL
ORDER BY ALL;
