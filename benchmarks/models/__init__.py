"""The models beyond plain siting: reference values, and their time beside a plain run."""
