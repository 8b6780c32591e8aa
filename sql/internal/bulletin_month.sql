-- The month that a bulletin may stand for: from a week before a month, it is that one.
CREATE OR REPLACE MACRO internal.bulletin_month(day) AS CAST(date_trunc('month', day + 7) AS DATE);
