"""What follows a chip's DAC on the board: the low-pass filter, its parts, its drawings and its sound."""
