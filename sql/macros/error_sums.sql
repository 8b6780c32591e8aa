-- The sums that `tally` keeps of a system's errors, over a group of days.
CREATE OR REPLACE MACRO error_sums(mean_error, median_error, variance, rps) AS {
    'error_mm': sum(mean_error),
    'squared_error': sum(mean_error * mean_error + variance),
    'squared_median_error': sum(median_error * median_error),
    'variance': sum(CAST(variance AS DOUBLE)),
    'rps': sum(CAST(rps AS DOUBLE))
};
