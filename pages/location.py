"""The Location screen."""

from hailchi.ui import frame, location_screen

frame.set_up("Location")
location_screen.show()
frame.display_settings()
