-- Whether a date is 29 February, which is left out of the samples of each calendar day.
CREATE OR REPLACE MACRO is_leap_day(date) AS month(date) = 2 AND day(date) = 29;
