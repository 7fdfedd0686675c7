"""Trackers and files, read into defect records, count sheets and effort logs."""
