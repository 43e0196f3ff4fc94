-- Each asset's newest result in each window, under the settings of the latest run.
-- Mind the day: an asset that is no longer watched keeps the last result it had.
CREATE VIEW latest_status AS
SELECT a.name AS asset, r."window", r.day, r.status, r.reason, r.close,
       r.p_live, r.q_live, r.p_corrected, r.direction, r.p_sadf, r.p_stadf, r.p_gstadf, a.watched
FROM (
    SELECT config_id, asset_id, "window", MAX(day) AS day
    FROM results
    WHERE config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
    GROUP BY config_id, asset_id, "window"
) AS newest
JOIN results AS r ON r.config_id = newest.config_id AND r.asset_id = newest.asset_id
                 AND r."window" = newest."window" AND r.day = newest.day
JOIN assets AS a ON a.id = r.asset_id
