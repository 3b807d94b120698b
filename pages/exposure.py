"""The Exposure screen."""

from hailchi.ui.exposure import exposure_screen, schedule_input
from hailchi.ui.shared import frame

frame.set_up("Exposure")
if schedule := schedule_input.choose_schedule():
    exposure_screen.show(schedule)
frame.finish()
