-- NULL in place of NaN or infinity, which some of DuckDB's aggregates give where undefined.
CREATE OR REPLACE MACRO finite(value) AS if(isfinite(value), value, NULL);
