"""A layer's fields: finding them, reading their numbers and ids, and filtering and joining by them."""
