"""Quick, rounded travel times that guide a search. No reported figure comes from here."""
