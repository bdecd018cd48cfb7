"""Files as people save them: bytes to rows of cells, cells to values, and safe writing."""
