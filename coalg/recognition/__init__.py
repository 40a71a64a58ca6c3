"""Lazy series whose equations show that they are rational. This supplies `coalg.linear.recognised`."""

from coalg.recognition.makings import making

__all__ = ["making"]
