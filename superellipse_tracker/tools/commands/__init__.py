"""The subcommands of `superellipse-tracker`."""
