"""Lazy series whose equations show that they are rational. This supplies `coalg.linear.recognised`."""

from coalg.recognition import equations as equations
