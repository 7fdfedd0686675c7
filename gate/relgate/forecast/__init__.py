"""What is still to come: the ensemble's forecast, or one model's."""
