-- A distinct number for each hour and each of up to four variables, to give to `checksum`.
CREATE OR REPLACE MACRO place_of(moment, variable) AS
    epoch_us(moment) // 3600000000 * 4 + variable;
