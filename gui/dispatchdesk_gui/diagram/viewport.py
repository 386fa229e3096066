"""Between the places that the case holds and pixels. Points are complex numbers."""

import numpy as np

from dispatchdesk_gui.diagram.cards import margins_for
from dispatchdesk_gui.diagram.look import Look
from dispatchdesk_gui.diagram.picture import Picture
from dispatchdesk_gui.diagram.tidying import Points

_MOST_STRETCH = 2.1
"""How far the drawing is drawn out one way, to fill a window of another shape."""
_LEAST_ZOOM, _MOST_ROOM, _SAMPLE = 0.5, 900, 200


class Viewport:
    """Zooming moves the buses apart. Their signs grow only as `Look` says."""

    def __init__(self) -> None:
        self.zoom, self.is_fitted = 1.0, True
        self._fitted: Points = np.zeros(1, complex)
        self._centre, self._middle, self._scale, self._room = 0j, 0j, 1 + 1j, 100.0

    @property
    def look(self) -> Look:
        return Look(self._room * self.zoom)

    def fit(self, places: Points) -> None:
        self._fitted, self.zoom, self.is_fitted = places.copy(), 1.0, True
        self._centre = complex(places.real.min() + places.real.max(), places.imag.min() + places.imag.max()) / 2

    def fill(self, width: float, height: float, picture: Picture) -> None:
        self._middle = complex(width, height) / 2
        self._scale = self._scale_for(0.86 * width, 0.82 * height)
        self._room = self._usual_room() or min(width, height)
        across, down = margins_for(picture, Look(self._room))
        self._scale = self._scale_for(max(width - 2 * across, width / 4), max(height - 2 * down, height / 4))

    def _scale_for(self, width: float, height: float) -> complex:
        wide, high = float(np.ptp(self._fitted.real)), float(np.ptp(self._fitted.imag))
        least = 1e-6 * max(wide, high) or 1.0
        across, down = max(width, 1) / max(wide, least), max(height, 1) / max(high, least)
        return complex(min(across, _MOST_STRETCH * down), min(down, _MOST_STRETCH * across))

    def _usual_room(self) -> float:
        points = self._stretched(self._fitted - self._centre, self._scale)
        distances = np.abs(points[:: 1 + len(points) // _SAMPLE, None] - points)
        nearest = np.where(distances > 0, distances, np.inf).min(axis=1)
        return float(np.quantile(nearest, 0.35)) if np.isfinite(nearest).all() else 0.0

    @staticmethod
    def _stretched(points: Points, scale: complex) -> Points:
        return np.asarray(points.real * scale.real + 1j * points.imag * scale.imag)

    def to_pixels(self, places: Points) -> Points:
        return self._middle + self._stretched(places - self._centre, self._scale * self.zoom)

    def to_distance(self, pixels: complex) -> complex:
        return complex(pixels.real / self._scale.real, pixels.imag / self._scale.imag) / self.zoom

    def pan(self, pixels: complex) -> None:
        self._centre -= self.to_distance(pixels)
        self.is_fitted = False

    def zoom_by(self, factor: float, around: complex | None = None) -> None:
        offset = 0j if around is None else around - self._middle
        self.pan(-offset)
        self.zoom = min(max(self.zoom * factor, _LEAST_ZOOM), max(_MOST_ROOM / self._room, 1))
        self.pan(offset)

    def centre_on(self, pixel: complex) -> None:
        self.pan(self._middle - pixel)
