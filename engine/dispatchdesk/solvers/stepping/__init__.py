"""The methods that go hour by hour: `cqp` and `lambda`."""
