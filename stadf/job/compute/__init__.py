"""Where the stages run, and how their work is shared among workers."""
