-- How many days of a season remain, counting the date itself. An all-year season gives 9999.
CREATE OR REPLACE MACRO season_left(date, first_day, last_day) AS CASE
    WHEN first_day = 101 AND last_day = 1231 THEN 9999
    WHEN within_season(calendar_day(date), first_day, last_day) THEN days_until(date, last_day) + 1
    ELSE 0
END;
