-- Whether a day lies in a season, which may span New Year. All three are as `calendar_day` gives.
CREATE OR REPLACE MACRO within_season(day, first_day, last_day) AS
    if(first_day <= last_day, day BETWEEN first_day AND last_day, day >= first_day OR day <= last_day);
