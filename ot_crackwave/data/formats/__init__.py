"""The files that instruments and loggers write, each format in a module of its own."""
