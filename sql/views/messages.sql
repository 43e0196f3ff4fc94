-- Every mail as it was sent. `sent_at` is empty while nobody has it, and `recipients` names all who do.
-- The firm's report on several books has no `book`. Earlier releases stored no text: see `has_text`.
CREATE VIEW messages AS
SELECT m.id, m.day, m.book, m.revision, earliest."at" AS sent_at, latest.recipients, m.subject, m.text,
       m.text IS NOT NULL AS has_text, m.kind, latest.route, m.queued_at, m.version, m.message_id
FROM message_log AS m
LEFT JOIN message_deliveries AS earliest
    ON earliest.id = (SELECT min(id) FROM message_deliveries WHERE message = m.number)
LEFT JOIN message_deliveries AS latest
    ON latest.id = (SELECT max(id) FROM message_deliveries WHERE message = m.number)
