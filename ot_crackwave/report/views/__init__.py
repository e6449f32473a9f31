"""What each kind of result shows: its headline, tables, pictures and rows of CSV."""
