-- NSE from a root-mean-square error and the observations' population standard deviation.
CREATE OR REPLACE MACRO nse_of_error(error, sigma) AS 1 - ratio(error, sigma) ** 2;
