"""ROM images with many phrases: reading their indexes, and changing one phrase."""
