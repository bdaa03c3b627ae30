"""Stop, as against Cancel: the search ends, and the run goes on to write its best plan.

Processing throws away the outputs of a cancelled run, so the request travels beside its feedback.
"""

from weakref import WeakSet

from qgis.core import QgsProcessingFeedback

_stopped: WeakSet[QgsProcessingFeedback] = WeakSet()


def request_stop(feedback: QgsProcessingFeedback) -> None:
    _stopped.add(feedback)


def is_stopped(feedback: QgsProcessingFeedback) -> bool:
    return feedback in _stopped
