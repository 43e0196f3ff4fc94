-- Every episode as it is known now, under the settings of the latest run. One that is still open has no `closed`.
-- The market's index is the asset 'market'. An episode that belongs to a book has no asset.
CREATE VIEW episodes AS
SELECT i.id, i.kind, CASE WHEN i.asset_id = 0 THEN 'market' ELSE a.name END AS asset, i.book, i."window",
       s.opened, s.closed, s.outcome, i.subject, s.start_day, s.start_value, s.peak_day, s.peak_value,
       s.step, s.worsened
FROM episode_states AS s
JOIN episode_ids AS i ON i.id = s.episode_id
LEFT JOIN assets AS a ON a.id = i.asset_id
WHERE s.known_until IS NULL
  AND s.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
