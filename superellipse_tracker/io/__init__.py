"""The file edge: bags in; tables, bags and pictures out."""
