"""Reading exports, sheets and logs, as their users saved them."""
