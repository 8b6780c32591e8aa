-- The days from a date until the next such `calendar_day`, from 0 to 364. Leap days do not count.
CREATE OR REPLACE MACRO days_until(date, day) AS
    (dayofyear(make_date(2001, day // 100, day % 100)) - common_year_day(date) + 365) % 365;
