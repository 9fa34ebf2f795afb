"""`geotrans edit`: a local server and its page, on which a planner changes a network and sees the result."""
