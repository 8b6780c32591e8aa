-- One row per experiment and replayed basin: its `replay_summary` if that still holds, or NULLs.
CREATE OR REPLACE VIEW internal.kept_summary AS
FROM internal.replayed_basin
LEFT JOIN (FROM replay_summary SEMI JOIN replay_basis USING (experiment, basin, made_with))
    USING (experiment, basin);
