-- A month and its two neighbours, which are pooled because one month has too few forecasts.
CREATE OR REPLACE MACRO neighbouring_months(month) AS [(month + 10) % 12 + 1, month, month % 12 + 1];
