-- The share of a law from `logistic_fit` that is below x. It is 0 or 1 beyond the law's bound.
CREATE OR REPLACE MACRO internal.logistic_share(fit, x) AS list_transform(
    [1 - fit.shape * (x - fit.median) / fit.scale],
    lambda y: if(y > 0, 0.5 - tanh(ln(y) / fit.shape / 2) / 2, if(fit.shape > 0, 1, 0))
)[1];
