"""What the built-in network takes and gives, shared by the code that trains it and the code that runs it."""

from stridemap.core.activity import Activity
from stridemap.core.signal import RATE_HZ

CLASSES = (
    Activity.SITTING,
    Activity.STANDING,
    Activity.WALKING,
    Activity.STAIRS_UP,
    Activity.STAIRS_DOWN,
    Activity.RUNNING,
    Activity.CYCLING,
)
FRAME_ROWS = 10  # the network answers once per frame
FRAME_S = FRAME_ROWS / RATE_HZ
CONTEXT_FRAMES = 13  # how far it sees to either side
RANGE_G = 2.0  # input is clipped to activPAL's range, so that every device looks alike
