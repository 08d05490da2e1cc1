"""Which preset suits a place, as the first scans show it."""
