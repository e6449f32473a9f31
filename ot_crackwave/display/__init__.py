"""What figures, pages, terminals and notebooks share. It knows no model and no result."""
