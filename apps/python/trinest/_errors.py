class Error(Exception):
    """The base of every error that trinest raises. The message is one line."""


class InputError(Error, ValueError):
    """An argument or a file's contents is invalid, unsupported or past a limit."""


class FileError(Error, OSError):
    """A file could not be opened, read or written."""


class SolverError(Error, RuntimeError):
    """The input was valid, but the computation did not reach its goal."""


class Notice(UserWarning):
    """Something was converted, chosen or left out."""
