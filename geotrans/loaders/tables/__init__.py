"""Read tables and text, however they were saved."""
