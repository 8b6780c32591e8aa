-- The place of x in a list, as (rank − ½) / n. Ties share their ranks, and a record takes the last.
CREATE OR REPLACE MACRO internal.rank_share(sample, x) AS least(
    greatest((count_below(sample, x) + count_below(sample, just_above(x))) / 2, 0.5),
    len(sample) - 0.5
) / len(sample);
