-- The statistics that scores need, from sorted members of which `rank` are under the observation.
CREATE OR REPLACE MACRO ensemble_statistics(sorted, rank, observed, threshold, lower, upper) AS {
    'members': len(sorted),
    'members_below': sorted_below(sorted, threshold),
    'mean_mm': list_sum(sorted) / len(sorted),
    'median_mm': sorted[(len(sorted) + 1) // 2],
    -- A dot product is ten times faster than list_var_pop.
    'variance': CAST(sorted[1] < sorted[-1] AS INTEGER) * greatest(
        list_dot_product(CAST(sorted AS DOUBLE[]), CAST(sorted AS DOUBLE[])) / len(sorted)
        - (list_sum(sorted) / len(sorted)) * (list_sum(sorted) / len(sorted)),
        0
    ),
    'rps': three_class_rps(
        sorted_below(sorted, just_above(lower)) / len(sorted),
        sorted_below(sorted, just_above(upper)) / len(sorted),
        observed, lower, upper
    ),
    'crps': fair_crps(sorted, rank, observed),
    'rank': rank,
    'ties': count_equal(sorted, rank, observed),
    'covered': observed BETWEEN plotting_quantile(sorted, 1) AND plotting_quantile(sorted, 9),
    'ordinary_crps': ordinary_crps(sorted, rank, observed)
};
