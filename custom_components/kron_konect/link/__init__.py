"""Where a meter is: its shared bus, its discovery, and its changes of address."""
