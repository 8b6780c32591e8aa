-- An aggregate over groups of days: how many days meet a condition.
CREATE OR REPLACE MACRO days_where(days, condition) AS CAST(sum(if(condition, days, 0)) AS BIGINT);
