"""What the library's status codes become."""


class OmrError(Exception):
    """The library refused a call. The message is the library's."""


class ScenarioError(OmrError, ValueError):
    """A key, a value, or a file that the scenario names is wrong."""


class FileError(OmrError, OSError):
    """A trace or a campaign's store could not be read or written."""


class ForkError(OmrError, RuntimeError):
    """This process was forked after the library's first use."""


class CutOffError(FileError):
    """A trace ends before its last record."""


class OmrWarning(UserWarning):
    """Something was guessed, left out, damaged or without effect."""
