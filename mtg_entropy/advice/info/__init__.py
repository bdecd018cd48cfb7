"""Meeting files before any fit: what they hold, what is wrong, and what to try."""
