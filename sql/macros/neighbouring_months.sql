-- A month with the one before and the one after, over which its few forecasts are pooled.
CREATE OR REPLACE MACRO neighbouring_months(month) AS [(month + 10) % 12 + 1, month, month % 12 + 1];
