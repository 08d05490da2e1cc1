"""The subcommands, and what only they need: batches, evaluation and simulation."""
