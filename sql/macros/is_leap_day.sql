-- Whether a date is 29 February, which joins no calendar-day sample.
CREATE OR REPLACE MACRO is_leap_day(date) AS month(date) = 2 AND day(date) = 29;
