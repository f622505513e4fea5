"""The SP0256-AL2, whose ROM holds the sounds of English."""
