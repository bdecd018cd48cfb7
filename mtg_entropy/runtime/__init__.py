"""What every layer leans on, and that knows nothing of plants or models.

`workers` runs tasks on threads or a cluster, and `compiling` makes the kernels. Read
`workers/tasks.py` or `compiling/kernel.py` first.
"""
