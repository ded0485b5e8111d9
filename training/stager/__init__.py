"""The parts of the sleep stager's training and evaluation."""
