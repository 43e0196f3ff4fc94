-- The prices held for each asset. The days are NULL for an asset that never had a price.
CREATE VIEW data_freshness AS
SELECT a.name AS asset, a.watched, a.active,
       MIN(p.day) AS first_day, MAX(p.day) AS last_day, COUNT(p.day) AS days
FROM assets AS a
LEFT JOIN prices AS p ON p.asset_id = a.id
GROUP BY a.name, a.watched, a.active
