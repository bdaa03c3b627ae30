"""What a finished plan would cost with one facility moved or closed."""
