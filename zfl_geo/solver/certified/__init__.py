"""The certified method: prices on the customers choose the sites and prove a bound. See docs/method.md."""
