from datetime import datetime, timedelta


class MovedClock:
    """Stands still until it is moved."""

    def __init__(self, instant):
        self.move_to(instant)

    def __call__(self):
        return self.now

    def move_to(self, instant):
        self.now = datetime.fromisoformat(instant)

    def advance(self, **duration):
        self.now += timedelta(**duration)
