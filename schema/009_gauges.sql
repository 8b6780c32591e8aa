CREATE TABLE gauge_comparison (
    basin VARCHAR NOT NULL,
    against VARCHAR[] NOT NULL,
    model VARCHAR NOT NULL,
    step VARCHAR NOT NULL,
    fit_step VARCHAR NOT NULL,
    level DOUBLE NOT NULL,
    interval_kind VARCHAR NOT NULL
);
COMMENT ON TABLE gauge_comparison IS
    'One row per gauge that has been checked: against what, and how.';
COMMENT ON COLUMN gauge_comparison.basin IS 'Code of the basin';
COMMENT ON COLUMN gauge_comparison.against IS
    'Codes of the reference gauges X and, if there are two, Z';
COMMENT ON COLUMN gauge_comparison.model IS 'Model used: linear, origin, ratio, multiple or sum';
COMMENT ON COLUMN gauge_comparison.step IS 'Time step checked: month or day';
COMMENT ON COLUMN gauge_comparison.fit_step IS
    'Time step on which the coefficients used were fitted';
COMMENT ON COLUMN gauge_comparison.level IS 'Share of good values that the interval should hold';
COMMENT ON COLUMN gauge_comparison.interval_kind IS 'heteroscedastic or classic';

CREATE TABLE gauge_pair (
    basin VARCHAR NOT NULL,
    step VARCHAR NOT NULL,
    date DATE NOT NULL,
    y DOUBLE NOT NULL,
    x DOUBLE NOT NULL,
    z DOUBLE NOT NULL,
    accepted BOOLEAN NOT NULL,
    gross BOOLEAN NOT NULL
);
COMMENT ON TABLE gauge_pair IS 'One row per gauge, step and date, copied from computed_gauge_pair.';
COMMENT ON COLUMN gauge_pair.basin IS 'Code of the basin';
COMMENT ON COLUMN gauge_pair.step IS 'month or day';
COMMENT ON COLUMN gauge_pair.date IS 'The day, or the first of the month';
COMMENT ON COLUMN gauge_pair.y IS 'Mean flow at the gauge, m³/s';
COMMENT ON COLUMN gauge_pair.x IS 'At the first reference, m³/s';
COMMENT ON COLUMN gauge_pair.z IS 'At the second, m³/s; 0 if there is none';
COMMENT ON COLUMN gauge_pair.accepted IS 'Whether the user has accepted the flow as suspect';
COMMENT ON COLUMN gauge_pair.gross IS 'Whether it is so far off that the fit leaves it out';

CREATE TABLE gauge_fit (
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    step VARCHAR NOT NULL,
    a DOUBLE NOT NULL,
    b DOUBLE NOT NULL,
    intercept DOUBLE NOT NULL,
    nse DOUBLE NOT NULL,
    fitted_values INTEGER NOT NULL,
    mean_m3s DOUBLE NOT NULL,
    leverage DOUBLE[] NOT NULL
);
COMMENT ON TABLE gauge_fit IS 'One row per gauge, model and step, copied from computed_gauge_fit.';
COMMENT ON COLUMN gauge_fit.basin IS 'Code of the basin';
COMMENT ON COLUMN gauge_fit.model IS 'linear, origin, ratio, multiple or sum';
COMMENT ON COLUMN gauge_fit.step IS 'month or day';
COMMENT ON COLUMN gauge_fit.a IS 'Coefficient of X';
COMMENT ON COLUMN gauge_fit.b IS 'Coefficient of Z; 0 if the model has none';
COMMENT ON COLUMN gauge_fit.intercept IS 'm³/s';
COMMENT ON COLUMN gauge_fit.nse IS 'Nash-Sutcliffe efficiency on the values fitted';
COMMENT ON COLUMN gauge_fit.fitted_values IS 'Number of complete months, or of days';
COMMENT ON COLUMN gauge_fit.mean_m3s IS 'Mean flow of the gauge on those, m³/s';
COMMENT ON COLUMN gauge_fit.leverage IS
    'Terms of h: a constant, the centres of X and Z, and the weights of dX², dX·dZ, dZ²';

CREATE TABLE gauge_error (
    basin VARCHAR NOT NULL,
    sigma_m3s DOUBLE NOT NULL,
    k DOUBLE,
    m DOUBLE,
    unfit_values INTEGER NOT NULL,
    typical_error DOUBLE
);
COMMENT ON TABLE gauge_error IS 'One row per gauge, copied from computed_gauge_error.';
COMMENT ON COLUMN gauge_error.basin IS 'Code of the basin';
COMMENT ON COLUMN gauge_error.sigma_m3s IS 'Standard deviation of the residuals, m³/s';
COMMENT ON COLUMN gauge_error.k IS 'Factor of the error law ε² ≈ k·Y′^m';
COMMENT ON COLUMN gauge_error.typical_error IS 'Median of |ε|, which a few faults do not move';
COMMENT ON COLUMN gauge_error.m IS 'Its exponent';
COMMENT ON COLUMN gauge_error.unfit_values IS
    'Values at or below zero, observed or modelled, that the law leaves out';

CREATE TABLE gauge_episode (
    basin VARCHAR NOT NULL,
    rank INTEGER NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    days INTEGER NOT NULL,
    relative_error DOUBLE NOT NULL,
    score DOUBLE NOT NULL
);
COMMENT ON TABLE gauge_episode IS
    'One row per gauge and episode, copied from computed_gauge_episode.';
COMMENT ON COLUMN gauge_episode.basin IS 'Code of the basin';
COMMENT ON COLUMN gauge_episode.rank IS 'From 1 for the highest score';
COMMENT ON COLUMN gauge_episode.first_day IS 'First day';
COMMENT ON COLUMN gauge_episode.last_day IS 'Last day';
COMMENT ON COLUMN gauge_episode.days IS 'Length, days';
COMMENT ON COLUMN gauge_episode.relative_error IS 'Observed over modelled flow, less 1';
COMMENT ON COLUMN gauge_episode.score IS 'Grows with length and size';

CREATE TABLE suspect_period (
    basin VARCHAR NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    note VARCHAR,
    accepted_at TIMESTAMP NOT NULL
);
COMMENT ON TABLE suspect_period IS
    'One row per basin and span of days whose flows the user distrusts.';
COMMENT ON COLUMN suspect_period.basin IS 'Code of the basin';
COMMENT ON COLUMN suspect_period.first_day IS 'First day';
COMMENT ON COLUMN suspect_period.last_day IS 'Last day';
COMMENT ON COLUMN suspect_period.note IS 'The user''s reason';
COMMENT ON COLUMN suspect_period.accepted_at IS 'When, UTC';
