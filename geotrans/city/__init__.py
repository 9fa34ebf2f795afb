"""From streets, stops and land use to a stop graph, walking connectors and demand."""
