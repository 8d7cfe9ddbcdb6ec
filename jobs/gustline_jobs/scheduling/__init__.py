"""`gustline schedule`: the inbox, what is due when, and the process that sees to both."""
