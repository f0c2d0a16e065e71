"""The exceptions that the commands report in one line."""


class EddybookError(Exception):
    """A failure whose message tells the user what to change."""


class InputError(EddybookError, ValueError):
    """A file, array or option that cannot be used as given."""


class BlowUpError(EddybookError, FloatingPointError):
    """A model's state stopped being finite."""
