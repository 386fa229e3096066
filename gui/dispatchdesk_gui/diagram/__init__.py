"""The network diagram. It is loaded only once a case has a network."""
