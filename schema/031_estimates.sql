CREATE TABLE basin_river (
    basin VARCHAR NOT NULL,
    river VARCHAR NOT NULL
);
COMMENT ON TABLE basin_river IS 'One row per basin whose river a basins table has named.';
COMMENT ON COLUMN basin_river.basin IS 'Code of the basin';
COMMENT ON COLUMN basin_river.river IS 'Name of the river';

CREATE TABLE basin_descriptor (
    basin VARCHAR NOT NULL,
    descriptor VARCHAR NOT NULL,
    value DOUBLE NOT NULL
);
COMMENT ON TABLE basin_descriptor IS 'One row per basin and further number in a basins table.';
COMMENT ON COLUMN basin_descriptor.basin IS 'Code of the basin';
COMMENT ON COLUMN basin_descriptor.descriptor IS 'Header of the column, in lower case';
COMMENT ON COLUMN basin_descriptor.value IS 'The number, in any unit';

CREATE TABLE estimate_network (
    experiment VARCHAR NOT NULL,
    digest VARCHAR NOT NULL,
    descriptors VARCHAR[] NOT NULL,
    band_factors DOUBLE[] NOT NULL,
    usual_km DOUBLE NOT NULL
);
COMMENT ON TABLE estimate_network IS 'At most one row: what was learnt by hiding each gauge in turn.';
COMMENT ON COLUMN estimate_network.experiment IS 'Name of the experiment whose fits were used';
COMMENT ON COLUMN estimate_network.digest IS 'Of the gauges'' fits and descriptions, as they were';
COMMENT ON COLUMN estimate_network.descriptors IS 'Those that helped to choose donors';
COMMENT ON COLUMN estimate_network.band_factors IS
    'Ends of the band in standard deviations: at low, middle and high flows, then with gaugings';
COMMENT ON COLUMN estimate_network.usual_km IS 'Median distance of a gauge from its donors, km';

CREATE TABLE estimate_trial (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    gaugings INTEGER NOT NULL,
    distance_km DOUBLE NOT NULL,
    nse_log DOUBLE NOT NULL,
    csi DOUBLE NOT NULL,
    csi_same_flow DOUBLE NOT NULL,
    q95_factor DOUBLE NOT NULL,
    coverage DOUBLE NOT NULL,
    low_coverage DOUBLE NOT NULL
);
COMMENT ON TABLE estimate_trial IS
    'One row per gauge that was hidden and estimated, without and with spot gaugings.';
COMMENT ON COLUMN estimate_trial.experiment IS 'Name of the experiment whose fits were used';
COMMENT ON COLUMN estimate_trial.basin IS 'Code of the gauge';
COMMENT ON COLUMN estimate_trial.gaugings IS 'How many of its flows were given: 0 or 5';
COMMENT ON COLUMN estimate_trial.distance_km IS 'Weighted mean distance of its donors, km';
COMMENT ON COLUMN estimate_trial.nse_log IS 'Nash-Sutcliffe efficiency of log flows; 1 is perfect';
COMMENT ON COLUMN estimate_trial.csi IS
    'Critical success index for the lowest fifth of days, each series having its own threshold';
COMMENT ON COLUMN estimate_trial.csi_same_flow IS 'The same, with the observed threshold for both';
COMMENT ON COLUMN estimate_trial.q95_factor IS 'Factor by which Q95 is too high or too low';
COMMENT ON COLUMN estimate_trial.coverage IS 'Share of the observed flows that the band holds';
COMMENT ON COLUMN estimate_trial.low_coverage IS 'Share of their lowest fifth that it holds';

CREATE TABLE estimate (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    gaugings INTEGER NOT NULL,
    donors VARCHAR[] NOT NULL,
    weights DOUBLE[] NOT NULL,
    distance_km DOUBLE NOT NULL,
    same_river VARCHAR,
    contradicted_days DATE[],
    stuck_days DATE[],
    outlying_days DATE[]
);
COMMENT ON TABLE estimate IS 'One row per stream whose flows are estimated from its neighbours.';
COMMENT ON COLUMN estimate.experiment IS 'Name of the experiment whose fits were used';
COMMENT ON COLUMN estimate.basin IS 'Code of the stream';
COMMENT ON COLUMN estimate.gaugings IS 'Number of its own flows that were believed';
COMMENT ON COLUMN estimate.donors IS 'Gauges that lent their parameters, the weightiest first';
COMMENT ON COLUMN estimate.weights IS 'Their weights, which add up to 1';
COMMENT ON COLUMN estimate.distance_km IS 'Their weighted mean distance, km';
COMMENT ON COLUMN estimate.same_river IS 'The gauge upstream or downstream that was used, if any';
COMMENT ON COLUMN estimate.contradicted_days IS 'Days whose flows were left out, for being far from its others';
COMMENT ON COLUMN estimate.stuck_days IS 'Days whose flows were left out, because its gauge seemed stuck';
COMMENT ON COLUMN estimate.outlying_days IS 'Days whose flows were used, though far from what its donors suggest';

CREATE TABLE estimate_day (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    date DATE NOT NULL,
    flow_mm DOUBLE NOT NULL,
    low_mm DOUBLE NOT NULL,
    high_mm DOUBLE NOT NULL
);
COMMENT ON TABLE estimate_day IS 'One row per estimated stream and day with weather.';
COMMENT ON COLUMN estimate_day.experiment IS 'Name of the experiment whose fits were used';
COMMENT ON COLUMN estimate_day.basin IS 'Code of the stream';
COMMENT ON COLUMN estimate_day.date IS 'Day';
COMMENT ON COLUMN estimate_day.flow_mm IS 'Estimated flow, mm/day';
COMMENT ON COLUMN estimate_day.low_mm IS 'Lower end of its 80 % band, mm/day';
COMMENT ON COLUMN estimate_day.high_mm IS 'Upper end of that band, mm/day';

CREATE TABLE donor_calibration (
    experiment VARCHAR NOT NULL,
    basin VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    parameters DOUBLE[] NOT NULL,
    record_last_day DATE NOT NULL
);
COMMENT ON TABLE donor_calibration IS
    'One row per experiment, model and donor that had no fit in forecast_calibration.';
COMMENT ON COLUMN donor_calibration.experiment IS 'Name of the experiment';
COMMENT ON COLUMN donor_calibration.basin IS 'Code of the gauge';
COMMENT ON COLUMN donor_calibration.model IS 'Rainfall-runoff model';
COMMENT ON COLUMN donor_calibration.first_day IS 'First day on which the parameters were fitted';
COMMENT ON COLUMN donor_calibration.last_day IS 'Last day on which they were fitted';
COMMENT ON COLUMN donor_calibration.parameters IS 'As in calibration';
COMMENT ON COLUMN donor_calibration.record_last_day IS 'Last day of the record that it could see';
