-- The log-logistic law with the L-moments of a sorted list; NULL if no such law has them.
--
-- It is in Hosking's form, the generalised logistic, which may be skewed either way.
CREATE OR REPLACE MACRO internal.logistic_fit(sorted) AS list_transform(
    [{
        'mean': list_avg(sorted),
        'spread': list_avg(list_transform(
            sorted, lambda x, i: x * (2 * (i - 1) / (len(sorted) - 1) - 1)
        )),
        'third': list_avg(list_transform(
            sorted,
            lambda x, i: x * (1 + 6 * (i - 1) * (i - len(sorted)) / (len(sorted) - 1) / (len(sorted) - 2))
        ))
    }],
    lambda l: if(
        len(sorted) > 2 AND l.spread > 1e-9 AND abs(l.third) < l.spread * (1 - 1e-6),
        list_transform(
            -- The formulas divide by the shape, which is 0 for a symmetrical sample.
            [if(abs(l.third) < 1e-6 * l.spread, 1e-6, -l.third / l.spread)],
            lambda k: {
                'shape': k,
                'scale': l.spread * sin(k * pi()) / (k * pi()),
                'median': l.mean - l.spread * (sin(k * pi()) / (k * pi()) - 1) / k
            }
        )[1],
        NULL
    )
)[1];
