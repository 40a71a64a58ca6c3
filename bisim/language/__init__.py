"""Problem files, and the command that runs them."""

from bisim.language.answers import Answer, run
from bisim.language.files import load, save

__all__ = ["Answer", "load", "run", "save"]
