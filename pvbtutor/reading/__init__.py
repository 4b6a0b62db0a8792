"""Users' files and codings, turned into checked columns."""
