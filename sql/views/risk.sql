-- Each book's risk on each night, in that night's latest revision. A figure that was withheld is NULL.
-- `pnl` is the day's gain. The other amounts are losses, and positive.
CREATE VIEW risk AS
SELECT r.day, r.book, n.currency, n.gross, n.net, r.pnl, r.var_95, r.var_99, r.shortfall_95, r.var_95_30d,
       r.burst_30, r.burst_60, r.breached_95, r.breached_99, r.left_out, r.revision
FROM book_risks AS r
JOIN book_nights AS n ON n.book = r.book AND n.day = r.day AND n.revision = r.revision
WHERE n.latest
