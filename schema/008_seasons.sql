CREATE TABLE seasonal_grid (
    experiment VARCHAR NOT NULL,
    lat DOUBLE[] NOT NULL,
    lon DOUBLE[] NOT NULL,
    months DOUBLE[] NOT NULL,
    start_month TINYINT,
    unit VARCHAR NOT NULL,
    predictand VARCHAR NOT NULL
);
COMMENT ON TABLE seasonal_grid IS
    'One row per seasonal experiment: what its hindcasts and values are.';
COMMENT ON COLUMN seasonal_grid.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_grid.lat IS 'Latitudes of the rows, degrees north';
COMMENT ON COLUMN seasonal_grid.lon IS 'Longitudes of the columns, degrees east';
COMMENT ON COLUMN seasonal_grid.months IS 'Target months or leads, as the file labels them';
COMMENT ON COLUMN seasonal_grid.start_month IS
    'Month in which the forecasts start, if the file says';
COMMENT ON COLUMN seasonal_grid.unit IS 'Unit of the forecasts, as the file gives it';
COMMENT ON COLUMN seasonal_grid.predictand IS 'Unit or name of the yearly values';

CREATE TABLE seasonal_hindcast (
    experiment VARCHAR NOT NULL,
    year SMALLINT NOT NULL,
    points FLOAT[] NOT NULL
);
COMMENT ON TABLE seasonal_hindcast IS 'One row per experiment and year of the file of hindcasts.';
COMMENT ON COLUMN seasonal_hindcast.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_hindcast.year IS 'Year of the season forecast';
COMMENT ON COLUMN seasonal_hindcast.points IS
    'Ensemble means by month, then row by row from the south-west';

CREATE TABLE seasonal_year (
    experiment VARCHAR NOT NULL,
    year SMALLINT NOT NULL,
    observed DOUBLE NOT NULL,
    rank SMALLINT,
    sample VARCHAR NOT NULL,
    nested DOUBLE
);
COMMENT ON TABLE seasonal_year IS
    'One row per experiment and year with both a hindcast and a value.';
COMMENT ON COLUMN seasonal_year.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_year.year IS 'Year of the last month of the season';
COMMENT ON COLUMN seasonal_year.observed IS 'The predictand, in its own unit';
COMMENT ON COLUMN seasonal_year.rank IS 'From the lowest value, among the years fitted on';
COMMENT ON COLUMN seasonal_year.sample IS 'A, B, or test for a year set aside';
COMMENT ON COLUMN seasonal_year.nested IS 'Predicted by a whole search that left this year out';

CREATE TABLE seasonal_zone (
    experiment VARCHAR NOT NULL,
    zone INTEGER NOT NULL,
    type VARCHAR NOT NULL,
    south DOUBLE NOT NULL,
    north DOUBLE NOT NULL,
    west DOUBLE NOT NULL,
    east DOUBLE NOT NULL
);
COMMENT ON TABLE seasonal_zone IS 'One row per experiment and zone.';
COMMENT ON COLUMN seasonal_zone.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_zone.zone IS 'Number of the zone';
COMMENT ON COLUMN seasonal_zone.type IS
    'Rows x columns of blocks / cells along a block / step in cells';
COMMENT ON COLUMN seasonal_zone.south IS 'Latitude of its first row of cells, degrees north';
COMMENT ON COLUMN seasonal_zone.north IS 'Of its last row';
COMMENT ON COLUMN seasonal_zone.west IS 'Longitude of its first column, degrees east';
COMMENT ON COLUMN seasonal_zone.east IS 'Of its last column';

CREATE TABLE seasonal_candidate (
    experiment VARCHAR NOT NULL,
    zone INTEGER NOT NULL,
    model VARCHAR NOT NULL,
    regressors SMALLINT NOT NULL,
    coefficients DOUBLE[] NOT NULL,
    coefficients_a DOUBLE[] NOT NULL,
    coefficients_b DOUBLE[] NOT NULL
);
COMMENT ON TABLE seasonal_candidate IS 'One row per experiment, zone and model.';
COMMENT ON COLUMN seasonal_candidate.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_candidate.zone IS 'Number of the zone';
COMMENT ON COLUMN seasonal_candidate.model IS 'components or mean, of raw or standardised rain';
COMMENT ON COLUMN seasonal_candidate.regressors IS 'Number of components kept, or of months';
COMMENT ON COLUMN seasonal_candidate.coefficients IS
    'Fitted on A and B: by month and block, or for a mean by month';
COMMENT ON COLUMN seasonal_candidate.coefficients_a IS 'The same, fitted on A';
COMMENT ON COLUMN seasonal_candidate.coefficients_b IS 'The same, fitted on B';

CREATE TABLE seasonal_prediction (
    experiment VARCHAR NOT NULL,
    zone INTEGER NOT NULL,
    model VARCHAR NOT NULL,
    year SMALLINT NOT NULL,
    fitted DOUBLE NOT NULL,
    crossed DOUBLE
);
COMMENT ON TABLE seasonal_prediction IS 'One row per experiment, zone, model and year.';
COMMENT ON COLUMN seasonal_prediction.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_prediction.zone IS 'Number of the zone';
COMMENT ON COLUMN seasonal_prediction.model IS 'components or mean, of raw or standardised rain';
COMMENT ON COLUMN seasonal_prediction.year IS 'Year';
COMMENT ON COLUMN seasonal_prediction.fitted IS
    'By the fit on A and B, in the unit of the predictand';
COMMENT ON COLUMN seasonal_prediction.crossed IS 'By the fit on the sample that the year is not in';

CREATE TABLE seasonal_winner (
    experiment VARCHAR NOT NULL,
    zone INTEGER NOT NULL,
    model VARCHAR NOT NULL,
    intercept DOUBLE NOT NULL,
    weights DOUBLE[] NOT NULL
);
COMMENT ON TABLE seasonal_winner IS
    'One row per experiment: its best model, as intercept + weights · points.';
COMMENT ON COLUMN seasonal_winner.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_winner.zone IS 'Number of the zone';
COMMENT ON COLUMN seasonal_winner.model IS 'components or mean, of raw or standardised rain';
COMMENT ON COLUMN seasonal_winner.intercept IS 'In the unit of the predictand';
COMMENT ON COLUMN seasonal_winner.weights IS 'One for each of the points of seasonal_hindcast';

CREATE TABLE seasonal_permutation (
    experiment VARCHAR NOT NULL,
    replicate INTEGER NOT NULL,
    nse_g DOUBLE NOT NULL
);
COMMENT ON TABLE seasonal_permutation IS 'One row per experiment and shuffle of the years.';
COMMENT ON COLUMN seasonal_permutation.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_permutation.replicate IS 'Number of the shuffle';
COMMENT ON COLUMN seasonal_permutation.nse_g IS 'NSEg of the winner of the whole search on it';

CREATE TABLE seasonal_issue (
    experiment VARCHAR NOT NULL,
    year SMALLINT NOT NULL,
    value DOUBLE NOT NULL
);
COMMENT ON TABLE seasonal_issue IS
    'One row per experiment and year for which a forecast was asked.';
COMMENT ON COLUMN seasonal_issue.experiment IS 'Name of the experiment';
COMMENT ON COLUMN seasonal_issue.year IS 'Year of the season forecast';
COMMENT ON COLUMN seasonal_issue.value IS 'The forecast, in the unit of the predictand';
