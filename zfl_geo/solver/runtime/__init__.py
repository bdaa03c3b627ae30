"""How a run is carried out: its clock, its threads, Numba and HiGHS."""
