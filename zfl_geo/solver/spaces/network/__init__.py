"""Distance along roads, and sites anywhere on them."""
