-- A threshold's flow on a date, from its list of seasons; NULL if it does not hold then.
CREATE OR REPLACE MACRO threshold_on(seasons, date) AS
    list_filter(
        seasons, lambda season: within_season(calendar_day(date), season.first_day, season.last_day)
    )[1].flow_mm;
