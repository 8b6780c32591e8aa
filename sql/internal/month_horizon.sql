-- One row per experiment, basin and month: `hpum` without `stale`, which reads every record.
CREATE OR REPLACE VIEW internal.month_horizon AS
WITH runs AS (
    SELECT
        experiment,
        basin,
        month,
        arg_min(usefulness.low_flow_days, lead) AS low_flow_days,
        unbroken_run(lead, rousseau_passes) AS rousseau_run,
        unbroken_run(lead, rps_passes) AS rps_run,
        list(csi ORDER BY lead) AS csi_by_lead,
        list(bias ORDER BY lead) AS bias_by_lead
    FROM usefulness
    GROUP BY experiment, basin, month
)

SELECT
    experiment,
    basin,
    month,
    low_flow_days,
    if(low_flow_days > 0, least(rousseau_run, rps_run), NULL) AS hpum_leads,
    hpum_leads * target_period AS hpum_days,
    hpum_leads = leads AS at_least,
    if(low_flow_days > 0, rousseau_run, NULL) AS rousseau_leads,
    rousseau_leads * target_period AS rousseau_days,
    if(low_flow_days > 0, rps_run, NULL) AS rps_leads,
    rps_leads * target_period AS rps_days,
    csi_by_lead[hpum_leads] AS csi,
    bias_by_lead[hpum_leads] AS bias
FROM runs
JOIN lowflow_setting USING (experiment);
