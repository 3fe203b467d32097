"""How a kernel declines a problem."""


class OutOfSteps(Exception):
    """A search that was given a budget did not end within it."""


class NotApplicable(ValueError):
    """The method does not handle this problem. The message is a clause that says why."""
