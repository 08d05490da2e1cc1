"""What `track` writes. The kind follows the file's suffix."""
