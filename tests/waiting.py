import time

import pytest


def wait_for(condition):
    """What ``condition`` gives, once that is true."""
    for _ in range(1200):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("gave up waiting")
