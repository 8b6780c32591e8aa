-- Why an amount cannot be compared with the reference years; NULL if it can.
CREATE OR REPLACE MACRO internal.why_unrated(amount, years) AS CASE
    WHEN amount IS NULL THEN 'too many gaps'
    WHEN years < internal.fewest_years() THEN 'record too short'
END;
