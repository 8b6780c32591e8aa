-- The logarithm of observed over modelled flow, where a zero counts as a hundredth of the model's.
CREATE OR REPLACE MACRO bounded_log_ratio(observed, modelled) AS
    ln(greatest(observed / modelled, 0.01));
