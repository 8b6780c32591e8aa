-- Whether a day lies in a season, which may span New Year. All three are as `calendar_day` gives.
CREATE OR REPLACE MACRO within_season(day, first_day, last_day) AS CASE
    WHEN first_day <= last_day THEN day BETWEEN first_day AND last_day
    ELSE day >= first_day OR day <= last_day
END;
