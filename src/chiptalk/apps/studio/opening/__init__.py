"""Files that the user opens or drops: recordings, data in any format, ROM images and vocabularies."""
