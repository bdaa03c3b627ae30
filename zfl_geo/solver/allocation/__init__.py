"""Plans: given the open sites, who is served from where, and at what cost."""
