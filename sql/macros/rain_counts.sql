-- An aggregate: the weight of the days in each class of rain or a lower one, as a list of eight.
CREATE OR REPLACE MACRO rain_counts(mm, weight) AS [
    days_where(weight, rain_class(mm) <= 1), days_where(weight, rain_class(mm) <= 2),
    days_where(weight, rain_class(mm) <= 3), days_where(weight, rain_class(mm) <= 4),
    days_where(weight, rain_class(mm) <= 5), days_where(weight, rain_class(mm) <= 6),
    days_where(weight, rain_class(mm) <= 7), days_where(weight, true)
];
