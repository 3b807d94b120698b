"""The Location screen."""

from hailchi.ui.location import location_screen
from hailchi.ui.shared import frame

frame.set_up("Location")
location_screen.show()
frame.finish()
