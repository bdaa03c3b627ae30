"""Integer programmes for HiGHS, over a few given sites."""
