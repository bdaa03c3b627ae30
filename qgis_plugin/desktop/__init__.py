"""What only the desktop program has: the tools' dialog, the offer to install packages, and the sample."""
