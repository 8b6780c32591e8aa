-- An aggregate over bootstrap replicates: the 5 and 95 % quantiles, as a list.
CREATE OR REPLACE MACRO interval_90(value) AS quantile_disc(value, [0.05, 0.95]);
