"""Association, birth and death, and whether a track moves."""
