"""Lines as a graph to travel on. `layout` and `attachments` are the two steps."""
