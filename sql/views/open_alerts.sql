-- Alerts that had not ended on the last day their asset was scored, under the settings of the latest run.
CREATE VIEW open_alerts AS
SELECT a.name AS asset, i."window", s.opened, s.start_day AS runup_start, s.start_value AS runup_close,
       s.peak_day, s.peak_value AS peak_close,
       (SELECT r.day FROM latest_verdicts AS r
        WHERE r.config_id = s.config_id AND r.asset_id = i.asset_id AND r."window" = i."window") AS last_scored,
       a.watched
FROM episode_states AS s
JOIN episode_ids AS i ON i.id = s.episode_id
JOIN assets AS a ON a.id = i.asset_id
WHERE i.kind = 'alert' AND s.known_until IS NULL AND s.closed IS NULL
  AND s.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
