-- Every surge, under the settings of the latest run. One that is still open has no `closed`.
CREATE VIEW surges AS
SELECT a.name AS asset, s.opened, s.closed, s.outcome, s.start_day AS low_day, s.start_value AS low_close,
       s.peak_day, s.peak_value AS peak_close, a.watched
FROM episode_states AS s
JOIN episode_ids AS i ON i.id = s.episode_id
JOIN assets AS a ON a.id = i.asset_id
WHERE i.kind = 'surge' AND s.known_until IS NULL
  AND s.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
