-- 100 × month + day, with 29 February looked up as 28 February.
CREATE OR REPLACE MACRO calendar_day(date) AS
    CAST(100 * month(date) + day(date) - CAST(is_leap_day(date) AS INTEGER) AS SMALLINT);
