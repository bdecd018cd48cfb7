"""The multiscale tree graph and its file format. This layer knows no statistics."""
