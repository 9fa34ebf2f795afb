"""Why the editor did not do what its page asked."""

from geotrans.errors import InputError


class RefusedError(InputError):
    """The request cannot be met, and nothing has changed. The message is for the planner."""

    status = 422


class MalformedError(RefusedError):
    """The request is not one that the page would send."""

    status = 400


class OutdatedError(RefusedError):
    """The request was made for a state that another tab has since changed."""

    status = 409
