"""Compressed ADPCM, after the idea of the MSM6243 and MSM6212. Their bitstream is unknown: this format is our own."""
