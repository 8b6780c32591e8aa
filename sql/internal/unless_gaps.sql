-- A month's figure, or NULL if over 3 of its days have no value. Days still to come have none.
CREATE OR REPLACE MACRO internal.unless_gaps(figure, month, known_days) AS
    if(day(last_day(month)) - known_days <= 3, figure, NULL);
