"""The parts of the encoder's training, export and evaluation."""
