"""Lazy series whose equations show that they are rational. This supplies `coalg.linear.recognised`."""

from coalg.recognition.equations import making

__all__ = ["making"]
