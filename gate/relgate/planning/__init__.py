"""When the gate will open, and what testing would open it sooner."""
