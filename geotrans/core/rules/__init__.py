"""The rules that routes and networks must meet: their quick checks and their messages."""
