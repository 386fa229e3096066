"""Why there is no schedule, and what holds each unit in one."""
