-- RPS of members in any order, over the three classes set by two bounds.
CREATE OR REPLACE MACRO ranked_probability_score(members, observed, lower_bound, upper_bound) AS
    three_class_rps(
        share_up_to(members, lower_bound), share_up_to(members, upper_bound),
        observed, lower_bound, upper_bound
    );
