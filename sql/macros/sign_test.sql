-- The chance that tosses of a fair coin split at least as unevenly as wins and losses did.
CREATE OR REPLACE MACRO sign_test(wins, losses) AS
    least(1, 2 * list_sum(list_transform(
        range(least(wins, losses) + 1),
        lambda k: exp(
            lgamma(wins + losses + 1) - lgamma(k + 1) - lgamma(wins + losses - k + 1)
            - (wins + losses) * ln(2)
        )
    )));
