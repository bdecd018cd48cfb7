"""Independent tasks: in this thread, on other cores or on a cluster, with the same results."""
