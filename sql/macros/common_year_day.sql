-- The day of the year from 1 to 365, with 29 February as the 28th.
CREATE OR REPLACE MACRO common_year_day(date) AS
    dayofyear(make_date(2001, calendar_day(date) // 100, calendar_day(date) % 100));
