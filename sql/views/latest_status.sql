-- Each asset's newest result in each window, under the settings of the latest run.
-- Mind the day: an asset that is no longer watched keeps the last result it had.
CREATE VIEW latest_status AS
SELECT a.name AS asset, l."window", l.day, v.status, l.words AS reason, m.close,
       t.p_live, q.q_live, t.p_corrected, t.direction, t.p_sadf, t.p_stadf, t.p_gstadf, a.watched,
       v.surge, v.fall_odds
FROM latest_verdicts AS l
JOIN configs AS c ON c.id = l.config_id
JOIN assets AS a ON a.id = l.asset_id
JOIN verdicts AS v ON v.config_id = l.config_id AND v.asset_id = l.asset_id
                  AND v."window" = l."window" AND v.last_day = l.day
LEFT JOIN measurements AS m ON m.measure_id = c.measure_id AND m.asset_id = l.asset_id
                  AND m."window" = l."window" AND m.day = l.day AND m.sample_hash = v.sample_hash
LEFT JOIN measurements AS t ON t.measure_id = c.measure_id AND t.asset_id = l.asset_id
                  AND t."window" = l."window" AND t.day = l.day AND t.sample_hash = v.sample_hash
                  AND v.cause IS NULL
LEFT JOIN q_values AS q ON q.config_id = l.config_id AND q."window" = l."window"
                  AND q.day = l.day AND q.asset_id = l.asset_id
WHERE l.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
