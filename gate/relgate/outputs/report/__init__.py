"""The HTML report: view models of its charts and tables, and their rendering."""
