"""The `Forest`, and how one is made from a graph or a table."""
