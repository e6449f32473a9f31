"""A structure of alike components, which fails with the first of them."""
