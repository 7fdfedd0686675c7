"""What has come since a release shipped, or in the last days, against its limit."""
