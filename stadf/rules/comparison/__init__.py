"""What other thresholds would have changed: the episodes, and the number of mails."""
