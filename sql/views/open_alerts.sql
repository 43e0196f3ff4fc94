-- Alerts that had not ended on the last day their asset was scored, under the settings of the latest run.
CREATE VIEW open_alerts AS
SELECT a.name AS asset, l."window", l.opened, l.runup_start, l.runup_close, l.peak_day, l.peak_close,
       (SELECT r.day FROM latest_verdicts AS r
        WHERE r.config_id = l.config_id AND r.asset_id = l.asset_id AND r."window" = l."window") AS last_scored,
       a.watched
FROM alerts AS l
JOIN assets AS a ON a.id = l.asset_id
WHERE l.closed IS NULL
  AND l.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
