"""The hidden Markov tree, what it says of a forest, and its files."""
