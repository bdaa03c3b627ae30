"""The source paper's two methods: Modified Cooper, and simulated annealing."""
