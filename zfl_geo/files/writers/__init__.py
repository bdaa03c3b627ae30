"""One module for each family of formats. Each writes new files into a scratch folder and nowhere else."""
