"""The five published methods, a package each, and what they share."""
