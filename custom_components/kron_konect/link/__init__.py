"""Where an entry's meter is: the bus that it shares, and its changes of address."""
