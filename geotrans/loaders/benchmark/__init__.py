"""Read the literature's benchmark instances."""
