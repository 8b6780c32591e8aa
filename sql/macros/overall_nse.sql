-- NSEg, which weighs validation, calibration and the stability of the coefficients (Bader 2017).
CREATE OR REPLACE MACRO overall_nse(nse_v, nse_c, nse_f) AS
    (nse_v + 0.4 * nse_c + 0.1 * nse_f) / 1.5;
