-- Each book's positions on each night, in that night's latest revision. A short is negative.
-- `value` is NULL if the position could not be valued, and `basis` says why.
CREATE VIEW holdings AS
SELECT p.day, p.book, p.coin, p.quantity, p.value, p.currency, p.flag, p.basis, p.asset, p.close, p.revision
FROM book_positions AS p
JOIN book_nights AS n ON n.book = p.book AND n.day = p.day AND n.revision = p.revision
WHERE n.latest
