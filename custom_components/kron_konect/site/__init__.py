"""A main meter and the meters behind it: who they are, and sharing its bill."""
