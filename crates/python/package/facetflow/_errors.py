"""What facetflow raises, and what it warns of."""


class Error(Exception):
    """A failure of facetflow or of the system, such as a full disk."""

    __module__ = "facetflow"


class InputError(Error, ValueError):
    """A keyword, a file, or the result of a law or policy is wrong."""

    __module__ = "facetflow"


class Note(UserWarning):
    """Something that a reader of the result should know, such as that a run ended early."""

    __module__ = "facetflow"
