"""Array types, threads and compiled loops. Nothing here is physics."""
