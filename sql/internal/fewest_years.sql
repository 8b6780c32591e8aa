-- How many reference years an index or a monthly return period needs.
CREATE OR REPLACE MACRO internal.fewest_years() AS 15;
