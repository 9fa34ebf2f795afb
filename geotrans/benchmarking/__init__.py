"""`bench`: algorithms over seeds beside the published figures, and kernels beside their baselines."""
