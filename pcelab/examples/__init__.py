"""The problems of the papers, ready to fit and explore."""

from pcelab.examples.explicit import cantilever, polynomial, steel_joint
from pcelab.examples.five_storey import five_storey_frame
from pcelab.examples.small_structures import portal_frame, truss
from pcelab.examples.two_beam import two_beam_frame

__all__ = [
    "cantilever",
    "five_storey_frame",
    "polynomial",
    "portal_frame",
    "steel_joint",
    "truss",
    "two_beam_frame",
]
