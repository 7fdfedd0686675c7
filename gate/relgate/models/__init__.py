"""Growth models, their one likelihood and their fitting."""
