"""From a forest and options to fitted models, and the choice among them."""
