"""The whole gate, as `init` writes it, on the ship days of uncleaned Jira projects."""
