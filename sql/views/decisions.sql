-- Every decision. One for the whole firm has no `book`. `day` is the latest night when it was made.
-- `withdrawn` says that its episode no longer stands under the settings of the latest run.
CREATE VIEW decisions AS
SELECT d.episode, d.book, d."by", d."at", d.decision, d."until", d.id, d.day, d.step, i.kind,
       CASE WHEN i.asset_id = 0 THEN 'market' ELSE a.name END AS asset,
       NOT EXISTS (
           SELECT 1 FROM episode_states AS s
           WHERE s.episode_id = i.id AND s.known_until IS NULL
             AND s.config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
       ) AS withdrawn
FROM decision_log AS d
JOIN episode_ids AS i ON i.id = d.episode
LEFT JOIN assets AS a ON a.id = i.asset_id
