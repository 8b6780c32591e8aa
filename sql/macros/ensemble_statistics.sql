-- All that the scores need of sorted members, as a struct.
CREATE OR REPLACE MACRO ensemble_statistics(sorted, rank, observed, threshold, lower, upper) AS {
    'members': len(sorted),
    'members_below': count_below(sorted, threshold),
    'mean_mm': list_sum(sorted) / len(sorted),
    'median_mm': sample_quantile(sorted, 1 / 2),
    'variance': list_var_pop(sorted),
    'rps': ranked_probability_score(sorted, observed, lower, upper),
    'crps': fair_crps(sorted, rank, observed),
    'rank': rank,
    'ties': count_equal(sorted, rank, observed),
    'covered': observed BETWEEN plotting_quantile(sorted, 1) AND plotting_quantile(sorted, 9)
};
