-- The gamma law of greatest likelihood for a list of positive amounts; NULL if they are all equal.
--
-- The shape is from the formulas of Greenwood and Durand (1960), which are good to 0.01 %.
CREATE OR REPLACE MACRO internal.gamma_fit(amounts) AS list_transform(
    [ln(list_avg(amounts)) - list_avg(list_transform(amounts, lambda amount: ln(amount)))],
    lambda s: if(
        s > 1e-12,
        {
            'mean': list_avg(amounts),
            'shape': if(
                s <= 0.5772,
                0.5000876 + s * (0.1648852 - s * 0.0544274),
                (8.898919 + s * (9.05995 + s * 0.9775373)) / (17.79728 + s * (11.968477 + s))
            ) / s
        },
        NULL
    )
)[1];
