"""How a kernel declines a problem."""


class NotApplicable(ValueError):
    """The method does not handle this problem. The message is a clause that says why."""
