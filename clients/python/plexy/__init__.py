"""Write PlexyDesk clients in Python."""
