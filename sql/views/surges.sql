-- Every surge, under the settings of the latest run. One that is still open has no `closed`.
CREATE VIEW surges AS
SELECT a.name AS asset, s.opened, s.closed, s.outcome, s.low_day, s.low_close, s.peak_day, s.peak_close,
       a.watched
FROM surge_spells AS s
JOIN assets AS a ON a.id = s.asset_id
WHERE s.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
