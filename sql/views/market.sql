-- The market on each day, under the settings of the latest run. With too few coins it has no index.
CREATE VIEW market AS
SELECT day, members, level AS "index", status, p_live, surging_share
FROM market_days
WHERE config_id = (SELECT config_id FROM runs ORDER BY id DESC LIMIT 1)
