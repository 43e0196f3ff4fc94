-- Every episode as it is known now, under the settings of the latest run. One that is still open has no `closed`.
-- The market's index is the asset 'market'. An episode that belongs to a book has no asset.
-- One that was decided on and no longer stands has the outcome 'withdrawn', and is closed on the day it opened.
CREATE VIEW episodes AS
SELECT i.id, i.kind, CASE WHEN i.asset_id = 0 THEN 'market' ELSE a.name END AS asset, i.book, i."window",
       COALESCE(s.opened, i.opened) AS opened,
       CASE WHEN s.episode_id IS NULL THEN i.opened ELSE s.closed END AS closed,
       CASE WHEN s.episode_id IS NULL THEN 'withdrawn' ELSE s.outcome END AS outcome,
       i.subject, s.start_day, s.start_value, s.peak_day, s.peak_value, s.step, s.worsened
FROM episode_ids AS i
LEFT JOIN episode_states AS s ON s.episode_id = i.id AND s.known_until IS NULL
    AND s.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
LEFT JOIN assets AS a ON a.id = i.asset_id
WHERE s.episode_id IS NOT NULL OR i.id IN (SELECT episode FROM decision_log)
